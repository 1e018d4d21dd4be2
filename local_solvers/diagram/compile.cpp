// Builds a diagram from the top, a layer at a time.
//
// A state holds all that the nodes so far mean for the rest: what is left of each table that is partly assigned, and
// the amount of each total that is partly added. Two assignments with the same state have the same completions at the
// same costs, so merging them loses nothing. An amount whose class no later term can change is replaced by the least
// of that class, and a state from which a total can reach no allowed class is dropped.
#include <array>
#include <numeric>

#include "local_solvers/diagram/diagram.hpp"
#include "local_solvers/diagram/layer_order.hpp"
#include "local_solvers/diagram/state_set.hpp"

namespace mva::core {
namespace {

/// One variable's step through a table. A rest is the table with the earlier variables assigned, less its least entry.
struct TableStep {
  struct Move {
    Cost paid;  // kForbidden where all of the next rest is
    Cost rest;
  };
  int factor;
  bool last;
  std::vector<Move> moves = {};  // by rest and value
  Cost most = 0;                 // that it pays
};

class Compiler {
 public:
  Compiler(const PrivateNetwork& network, std::vector<int> order, const Stop& stop)
      : network_(network),
        order_(std::move(order)),
        stop_(stop),
        steps_(network.nodes.size()),
        begun_(network.nodes.size()),
        to_come_(network.nodes.size()),
        allowed_below_(network.costs.size() + 1),
        slot_of_(network.nodes.size() + network.factors.size(), -1) {
    std::vector<int> place(network.nodes.size());
    for (int at = 0; at < count(order_); ++at) place[order_[at]] = at;
    for (int factor = 0; factor < count(network.factors); ++factor) add_steps(factor, place);
    for (std::size_t literal = 0; literal < network.costs.size(); ++literal)
      allowed_below_[literal + 1] = allowed_below_[literal] + (network.costs[literal] < kForbidden ? 1 : 0);
  }

  std::optional<Diagram> run(double most_arcs) {
    if (constant_ < kForbidden) states_.add({});
    int first_state = 1;
    for (const int node : order_) {
      const bool last = layers_.size() + 1 == order_.size();
      if (!add_layer(node, first_state, last, most_arcs)) return std::nullopt;
      most_arcs -= count(layers_.back());
      first_state += states_.size();
      std::swap(states_, next_states_);
    }
    return Diagram({{layers_.rbegin(), layers_.rend()},
                    first_state + 1,
                    1,
                    count(network_.costs),
                    std::move(charges_),
                    {},
                    constant_});
  }

 private:
  void add_steps(int index, const std::vector<int>& place) {
    const auto& [scope, table, total] = network_.factors[index];
    std::vector<int> positions(scope.size());
    std::iota(positions.begin(), positions.end(), 0);
    std::ranges::sort(positions, {}, [&, &own = scope](int i) { return place[own[i]]; });
    std::vector<TableStep::Move> moves{{0, 0}};
    for (const int i : positions) {
      const auto stride = static_cast<Cost>(table->stride(i));
      for (const TableStep::Move& before : std::exchange(moves, {})) {
        for (Value value = 0; value < table->sizes[i]; ++value) moves.push_back({before.paid + value * stride, 0});
      }
    }
    for (TableStep::Move& move : moves) move.paid = table->costs[move.paid];
    for (int at = count(positions); at-- > 0;) {
      stop_.check();
      TableStep& step = steps_[scope[positions[at]]].emplace_back(TableStep{index, at + 1 == count(scope)});
      moves = merge_rests(moves, table->sizes[positions[at]], step);
      if (total >= 0) to_come_[total] += step.most;
    }
    Cost& sum = total >= 0 ? begun_[total] : constant_;
    sum = add(sum, moves[0].paid);
  }

  /// Gives the step its distinct rests, and returns the moves that lead to them.
  static std::vector<TableStep::Move> merge_rests(std::span<const TableStep::Move> moves, int size, TableStep& step) {
    std::vector<TableStep::Move> earlier;
    StateSet rests;
    std::vector<Cost> rest;
    for (; !moves.empty(); moves = moves.subspan(size)) {
      const Cost least = std::ranges::min(moves.first(size), {}, &TableStep::Move::paid).paid;
      rest.clear();
      for (const auto& [paid, next] : moves.first(size)) rest.insert(rest.end(), {without(paid, least), next});
      const int known = rests.size();
      earlier.push_back({least, rests.add(rest)});
      for (std::size_t at = 0; rests.size() > known && at < rest.size(); at += 2) {
        step.moves.push_back({rest[at], rest[at + 1]});
        step.most = std::max(step.most, rest[at]);
      }
    }
    return earlier;
  }

  /// Where a layer reads and writes.
  struct Wiring {
    struct Step {
      const TableStep* step;
      int from;  // these three are slots, or -1
      int to;
      int total;
    };
    std::vector<Step> steps;
    std::vector<int> kept;                     // the slots that the first of the next states' are copied from
    std::vector<Cost> fresh;                   // the others start with these
    std::vector<std::pair<int, int>> changed;  // totals, with their new slots
    int own = -1;                              // the slot of the layer's own total
  };

  Wiring wire(int node) {
    Wiring wiring;
    const int factors = count(network_.nodes);  // their keys come after those of totals
    wiring.own = std::exchange(slot_of_[node], -1);
    for (const TableStep& step : steps_[node]) {
      wiring.steps.push_back({&step, slot_of_[factors + step.factor], -1, -1});
      if (step.last) slot_of_[factors + step.factor] = -1;
    }
    std::erase_if(open_, [&](int key) { return slot_of_[key] < 0; });
    for (const int key : open_) wiring.kept.push_back(std::exchange(slot_of_[key], count(wiring.kept)));
    const auto slot_for = [&](int key, Cost start) {
      if (slot_of_[key] < 0) slot_of_[key] = count(open_), open_.push_back(key), wiring.fresh.push_back(start);
      return slot_of_[key];
    };
    for (auto& [step, from, to, slot] : wiring.steps) {
      if (!step->last) to = slot_for(factors + step->factor, 0);
      const int total = network_.factors[step->factor].total;
      if (total < 0) continue;
      wiring.changed.emplace_back(total, slot = slot_for(total, begun_[total]));
      to_come_[total] -= step->most;
    }
    sort_unique(wiring.changed);
    return wiring;
  }

  /// Fills in `next_`, and returns what the functions pay, or kForbidden.
  Cost follow(const Wiring& wiring, std::span<const Cost> state, Value value, int size) {
    next_.clear();
    for (const int slot : wiring.kept) next_.push_back(state[slot]);
    next_.insert(next_.end(), wiring.fresh.begin(), wiring.fresh.end());
    Cost cost = 0;
    for (const auto& [step, from, to, total] : wiring.steps) {
      const TableStep::Move& move = step->moves[(from < 0 ? 0 : state[from]) * size + value];
      if (move.paid >= kForbidden) return kForbidden;
      (total < 0 ? cost : next_[total]) += move.paid;
      if (to >= 0) next_[to] = move.rest;
    }
    for (const auto& [total, slot] : wiring.changed) {
      const Classes& classes = network_.nodes[total];
      const Value least = classes.of(next_[slot]);
      const Value most = classes.of(add(next_[slot], to_come_[total]));
      const int first = network_.first_literal[total];
      if (allowed_below_[first + most + 1] == allowed_below_[first + least]) return kForbidden;
      if (least == most) next_[slot] = classes.first(least);
    }
    return cost;
  }

  int label_of(int literal, Cost cost) {
    if (cost == 0) return literal;
    const int number = charge_numbers_.add(std::array{Cost{literal}, cost});
    if (number == count(charges_)) charges_.push_back({literal, cost});
    return count(network_.costs) + number;
  }

  bool add_layer(int node, int first_state, bool last, double most_arcs) {
    constexpr double kSlotsPerArc = 8;  // wide states count for more
    const Wiring wiring = wire(node);
    constexpr double kLayersAhead = 12;  // a wide layer is seldom alone, so a hopeless diagram is given up early
    most_arcs /= std::max(1.0, count(open_) / kSlotsPerArc) *
                 std::clamp((count(order_) - count(layers_)) / 2.0, 1.0, kLayersAhead);
    const Classes& classes = network_.nodes[node];
    const bool is_total = node >= network_.variables;
    const int first_next = last ? 0 : first_state + states_.size();
    std::vector<Diagram::Arc>& arcs = layers_.emplace_back();
    next_states_.clear();
    for (int from = 0; from < states_.size(); ++from) {
      if (from % 1024 == 0) stop_.check();
      const std::span<const Cost> state = states_[from];
      const Value first = is_total ? classes.of(wiring.own < 0 ? begun_[node] : state[wiring.own]) : 0;
      for (Value value = first; value < (is_total ? first + 1 : classes.size); ++value) {
        const int literal = network_.first_literal[node] + value;
        const Cost cost =
            network_.costs[literal] < kForbidden ? follow(wiring, state, value, classes.size) : kForbidden;
        if (cost < kForbidden)
          arcs.push_back({first_state + from, first_next + next_states_.add(next_), label_of(literal, cost)});
      }
      if (count(arcs) > most_arcs) return false;
    }
    return true;
  }

  const PrivateNetwork& network_;
  std::vector<int> order_;
  const Stop& stop_;
  std::vector<std::vector<TableStep>> steps_;  // by node
  std::vector<Cost> begun_;                    // these two by total: the least of its terms, and what they may yet add
  std::vector<Cost> to_come_;
  Cost constant_ = 0;
  std::vector<int> allowed_below_;  // by literal

  std::vector<int> open_;     // by slot of a state: a total, or beyond the nodes a factor
  std::vector<int> slot_of_;  // the reverse
  StateSet states_;
  StateSet next_states_;
  std::vector<Cost> next_;
  std::vector<std::vector<Diagram::Arc>> layers_;
  StateSet charge_numbers_;
  std::vector<Diagram::Charge> charges_;
};

}  // namespace

std::optional<Diagram> Diagram::compile(const PrivateNetwork& network, double most_arcs, const Stop& stop,
                                        std::span<const int> skipped) {
  for (std::vector<int>& order : layer_orders(network)) {
    std::erase_if(order, [&](int node) { return std::ranges::find(skipped, node) != skipped.end(); });
    if (std::optional<Diagram> diagram = Compiler(network, std::move(order), stop).run(most_arcs)) return diagram;
  }
  return std::nullopt;
}

}  // namespace mva::core
