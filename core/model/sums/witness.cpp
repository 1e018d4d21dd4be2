#include "model/sums/witness.hpp"

#include <set>

namespace mva::core {
namespace {

class WitnessSearch {
 public:
  WitnessSearch(const CostTable& wanted, std::span<const Total> totals) : wanted_(wanted) {
    for (const int v : wanted.scope) nodes_[v];
    // Totals read only earlier ones, which come later in the map.
    for (auto node = nodes_.begin(); node != nodes_.end() && node->first < 0; ++node) {
      node->second.total = &totals[~node->first];
      for (const CostTable& term : node->second.total->terms) {
        for (int i = 0; i < term.arity(); ++i) nodes_[term.scope[i]].size = term.sizes[i];
      }
    }
    for (int i = 0; i < wanted.arity(); ++i) nodes_[wanted.scope[i]].size = wanted.sizes[i];
    for (auto& [v, node] : nodes_) (v < 0 ? totals_ : variables_).push_back(&node), node.last = node.size - 1;
    for (int depth = 0; depth < count(variables_); ++depth) variables_[depth]->depth = depth;
    std::ranges::reverse(totals_);
    for (Node* total : totals_) {
      for (const CostTable& term : total->total->terms) place(term, *total);
    }
    for (const int v : wanted.scope) nodes_[v].read_until = INT32_MAX;
    std::vector<Value> tuple(wanted.arity());
    for (const Cost entry : wanted.costs) {
      if (entry != 0) tuples_.push_back(tuple);
      next_tuple(tuple, wanted.sizes);
    }
  }

  Witness run(const Stop& stop) {
    for (int depth = 0; work_ < kMostWork;) {
      stop.check();
      if (may_reach() && seen_.insert(state_at(depth)).second) {
        if (depth == count(variables_)) return found();
        assign(*variables_[depth++], 0);
        continue;
      }
      for (Value value = 0; value == 0;) {
        if (depth == 0) return {Witness::Kind::none};
        Node& variable = *variables_[depth - 1];
        value = (variable.first + 1) % variable.size;
        release(variable);
        value > 0 ? assign(variable, value) : static_cast<void>(--depth);
      }
    }
    return {Witness::Kind::unknown};
  }

 private:
  static constexpr std::int64_t kMostWork = 6'000'000;

  struct Node;
  struct Term {
    const CostTable* table;
    Node* total;
    Cost least;
    Cost most;
  };
  struct Node {
    int size = 1;
    Value first = 0;  // these two: the values that are left
    Value last = 0;
    // Of a variable.
    int depth = 0;
    int read_until = 0;
    std::vector<Term> finishes;
    // Of a total.
    const Total* total = nullptr;
    Cost least = 0;  // these two: of its terms that read only variables
    Cost most = 0;
    std::vector<const CostTable*> nested;
  };

  void place(const CostTable& term, Node& total) {
    const bool plain = !term.scope.empty() && std::ranges::min(term.scope) >= 0;
    Node* const last = plain ? &nodes_[std::ranges::max(term.scope)] : nullptr;
    for (const int v : term.scope)
      nodes_[v].read_until = std::max(nodes_[v].read_until, plain ? last->depth : INT32_MAX);
    if (!plain) return total.nested.push_back(&term);
    const Term& own = last->finishes.emplace_back(Term{&term, &total, term.least(), term.ceiling()});
    total.least += own.least;
    total.most += own.most;
  }

  /// The least and the greatest entry within the ranges.
  std::pair<Cost, Cost> ends_of(const CostTable& table) {
    std::vector<Value> firsts;
    std::vector<int> lengths;
    for (const int v : table.scope)
      firsts.push_back(nodes_[v].first), lengths.push_back(nodes_[v].last - firsts.back() + 1);
    std::pair<Cost, Cost> ends{kForbidden, 0};
    std::vector<Value> steps(table.arity());
    do {
      std::size_t at = 0;
      for (int i = 0; i < table.arity(); ++i) at = at * table.sizes[i] + firsts[i] + steps[i];
      ends = {std::min(ends.first, table.costs[at]), std::max(ends.second, table.costs[at])};
      ++work_;
    } while (next_tuple(steps, lengths));
    return ends;
  }

  void count_terms(const Node& variable, int sign) {
    for (const Term& term : variable.finishes) {
      const Cost amount = ends_of(*term.table).first;
      term.total->least += sign * (amount - term.least);
      term.total->most += sign * (amount - term.most);
    }
  }
  void assign(Node& variable, Value value) {
    variable.first = variable.last = value;
    count_terms(variable, 1);
    if (variable.read_until > variable.depth) remembered_.push_back(&variable);
  }
  void release(Node& variable) {
    count_terms(variable, -1);
    std::tie(variable.first, variable.last) = std::pair(0, variable.size - 1);
    if (variable.read_until > variable.depth) remembered_.pop_back();
  }

  bool may_reach() {
    for (Node* total : totals_) {
      auto [least, most] = std::pair(total->least, total->most);
      for (const CostTable* term : total->nested) {
        const auto [low, high] = ends_of(*term);
        least += low, most += high;
      }
      std::tie(total->first, total->last) = std::pair(total->total->classes.of(least), total->total->classes.of(most));
    }
    return std::ranges::any_of(tuples_, [&](const std::vector<Value>& tuple) {
      ++work_;
      for (int i = 0; i < wanted_.arity(); ++i) {
        if (const Node& node = nodes_[wanted_.scope[i]]; tuple[i] < node.first || tuple[i] > node.last) return false;
      }
      return true;
    });
  }

  std::vector<Cost> state_at(int depth) {
    std::vector<Cost> state{depth};
    for (const Node* total : totals_) state.push_back(total->least);
    for (const Node* variable : remembered_) {
      if (variable->read_until >= depth) state.push_back(variable->first);
    }
    work_ += 20 + count(totals_) + count(remembered_);
    return state;
  }

  Witness found() const {
    Witness witness{Witness::Kind::found};
    for (const auto& [v, node] : nodes_) {
      if (v >= 0) witness.values[v] = node.first;
    }
    return witness;
  }

  const CostTable& wanted_;
  std::vector<std::vector<Value>> tuples_;
  std::map<int, Node> nodes_;
  std::vector<Node*> variables_;
  std::vector<Node*> totals_;
  std::vector<const Node*> remembered_;  // the variables with a value that a later term reads
  std::set<std::vector<Cost>> seen_;
  std::int64_t work_ = 0;
};

}  // namespace

Witness find_witness(const CostTable& wanted, std::span<const Total> totals, const Stop& stop) {
  return WitnessSearch(wanted, totals).run(stop);
}

}  // namespace mva::core
