#include "local_solvers/set_packing.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

constexpr int kWord = 64;
constexpr int kNoItem = -1;

void set_bit(std::vector<std::uint64_t>& bits, int at, bool value) {
  const std::uint64_t bit = std::uint64_t{1} << (at % kWord);
  bits[at / kWord] = value ? bits[at / kWord] | bit : bits[at / kWord] & ~bit;
}

bool has_bit(const std::vector<std::uint64_t>& bits, int at) {
  return (bits[at / kWord] >> (at % kWord) & 1) != 0;
}

template <class Visit>
void for_each_forbidden(const CostTable& table, Visit&& visit) {
  std::vector<Value> tuple(table.scope.size());
  for (const Cost cost : table.costs) {
    if (cost >= kForbidden) visit(tuple);
    next_tuple(tuple, table.sizes);
  }
}

/// By variable and value.
std::vector<std::vector<Cost>> own_costs(std::span<const int> sizes, std::span<const CostTable> functions) {
  std::vector<std::vector<Cost>> costs;
  for (const int size : sizes) costs.emplace_back(size);
  for (const CostTable& table : functions) {
    for (Value value = 0; table.arity() == 1 && value < table.sizes[0]; ++value)
      costs[table.scope[0]][value] = add(costs[table.scope[0]][value], table.costs[value]);
  }
  return costs;
}

/// The cheapest value of each variable that is in no forbidden tuple. Empty if one has none.
std::vector<Value> free_values(std::span<const int> sizes, std::span<const CostTable> functions) {
  std::vector<std::vector<Cost>> costs = own_costs(sizes, functions);
  for (const CostTable& table : functions) {
    for_each_forbidden(table, [&](std::span<const Value> tuple) {
      for (int i = 0; i < table.arity(); ++i) costs[table.scope[i]][tuple[i]] = kForbidden;
    });
  }
  std::vector<Value> values;
  for (const std::vector<Cost>& own : costs) {
    if (own[values.emplace_back(std::ranges::min_element(own) - own.begin())] >= kForbidden) return {};
  }
  return values;
}

}  // namespace

bool SetPacking::suits(std::span<const int> sizes, std::span<const CostTable> functions) {
  const auto is_conflict = [](const CostTable& table) { return table.arity() <= 1 || table.ceiling() == 0; };
  return std::accumulate(sizes.begin(), sizes.end(), 0.0) - count(sizes) <= thresholds.packed_items &&
         std::ranges::all_of(functions, is_conflict) && !free_values(sizes, functions).empty();
}

SetPacking::SetPacking(const Component& problem, Incumbent& incumbent, int part, int parts)
    : incumbent_(incumbent), part_(part), parts_(parts), free_(free_values(problem.sizes, problem.functions)) {
  const std::vector<std::vector<Cost>> costs = own_costs(problem.sizes, problem.functions);
  for (int variable = 0; variable < count(costs); ++variable) {
    for (Value value = 0; value < problem.sizes[variable]; ++value) {
      if (const Cost gain = costs[variable][free_[variable]] - costs[variable][value]; gain > 0)
        items_.push_back({variable, value, gain});
    }
  }
  link(problem);
  sort_items();
  link(problem);

  uncovered_gains_.resize(items_.size());
  nodes_.resize(problem.sizes.size() + 1);
  Node& root = nodes_[0];
  root.cost = price(problem.functions, free_).exact();
  root.candidates.resize(items_.size() / kWord + 1);
  for (int item = 0; item < count(items_); ++item) set_bit(root.candidates, item, true);
  offer(root.cost);
  cover(root, 0);  // all parts must list the same branches
}

void SetPacking::link(const Component& problem) {
  std::vector<std::vector<int>> item_of;
  for (const int size : problem.sizes) item_of.emplace_back(size, kNoItem);
  for (int item = 0; item < count(items_); ++item) item_of[items_[item].variable][items_[item].value] = item;
  for (Item& item : items_) {
    item.conflicts.assign(items_.size() / kWord + 1, 0);
    item.nogoods.clear();
    for (const int other : item_of[item.variable]) {
      if (other != kNoItem && &items_[other] != &item) set_bit(item.conflicts, other, true);
    }
  }
  std::vector<int> nogood;
  for (const CostTable& table : problem.functions) {
    for_each_forbidden(table, [&](std::span<const Value> tuple) {
      nogood.clear();
      for (int i = 0; i < table.arity(); ++i) nogood.push_back(item_of[table.scope[i]][tuple[i]]);
      if (nogood.size() < 2 || std::ranges::count(nogood, kNoItem) > 0) return;
      for (std::size_t i = 0; i < nogood.size(); ++i) {
        Item& item = items_[nogood[i]];
        nogood.size() == 2 ? set_bit(item.conflicts, nogood[1 - i], true)
                           : static_cast<void>(std::erase(item.nogoods.emplace_back(nogood), nogood[i]));
      }
    });
  }
}

/// The item with the most conflicts among the rest goes last, and so is branched on first.
void SetPacking::sort_items() {
  std::vector<int> conflicts;
  for (const Item& item : items_) {
    conflicts.push_back(0);
    for (const std::uint64_t word : item.conflicts) conflicts.back() += std::popcount(word);
  }
  std::vector<Item> sorted(items_.size());
  for (auto next = sorted.rbegin(); next != sorted.rend(); ++next) {
    const auto most = std::ranges::max_element(conflicts);
    *most = -1;
    *next = std::move(items_[most - conflicts.begin()]);
    for (int other = 0; other < count(items_); ++other) conflicts[other] -= has_bit(next->conflicts, other) ? 1 : 0;
  }
  items_ = std::move(sorted);
}

/// The items that are covered before the cliques can gain more than `needed` make no branch.
void SetPacking::cover(Node& node, Cost needed) {
  const int words = count(uncovered_ = node.candidates);
  for (int word = 0; word < words; ++word) {
    for (std::uint64_t bits = uncovered_[word]; bits != 0; bits &= bits - 1) {
      const int item = word * kWord + std::countr_zero(bits);
      uncovered_gains_[item] = items_[item].gain;
    }
  }
  node.branches.clear();
  Cost most = 0;
  for (int first = 0; first < words; first += uncovered_[first] == 0 ? 1 : 0) {
    if (uncovered_[first] == 0) continue;
    joinable_ = uncovered_;
    clique_.clear();
    Cost least = kForbidden;
    for (int word = first; word < words; ++word) {
      while (joinable_[word] != 0) {
        const int item = clique_.emplace_back(word * kWord + std::countr_zero(joinable_[word]));
        least = std::min(least, uncovered_gains_[item]);
        for (int later = word; later < words; ++later) joinable_[later] &= items_[item].conflicts[later];
      }
    }
    most = add(most, least);
    for (const int item : clique_) {
      if ((uncovered_gains_[item] -= least) > 0) continue;
      set_bit(uncovered_, item, false);
      if (most > needed) node.branches.push_back({item, most});
    }
  }
}

void SetPacking::take(int item, const Node& from, Node& to) {
  taken_.push_back(item);
  to.cost = from.cost - items_[item].gain;
  to.candidates = from.candidates;
  for (std::size_t word = 0; word < to.candidates.size(); ++word) to.candidates[word] &= ~items_[item].conflicts[word];
  const auto is_open = [&](int other) { return std::ranges::find(taken_, other) == taken_.end(); };
  for (const std::vector<int>& others : items_[item].nogoods) {
    if (std::ranges::count_if(others, is_open) == 1)
      set_bit(to.candidates, *std::ranges::find_if(others, is_open), false);
  }
}

void SetPacking::offer(Cost cost) {
  if (cost >= incumbent_.target()) return;
  std::vector<Value> values = free_;
  for (const int item : taken_) values[items_[item].variable] = items_[item].value;
  incumbent_.offer(cost, values);
}

void SetPacking::search(int steps) {
  for (; steps > 0; --steps) {
    Node& node = nodes_[taken_.size()];
    if (node.branches.empty() || node.cost - node.branches.back().most >= incumbent_.target()) {
      node.branches.clear();
      if (taken_.empty()) return;
      taken_.pop_back();
      nodes_[taken_.size()].branches.pop_back();
      continue;
    }
    const int item = node.branches.back().item;
    set_bit(node.candidates, item, false);
    if (taken_.empty() && count(node.branches) % parts_ != part_) {
      node.branches.pop_back();
      continue;
    }
    Node& next = nodes_[taken_.size() + 1];
    take(item, node, next);
    offer(next.cost);
    cover(next, next.cost - incumbent_.target());
  }
}

Cost SetPacking::bound() const {
  const Node& root = nodes_[0];
  return root.branches.empty() ? kForbidden : std::max<Cost>(root.cost - root.branches.back().most, 0);
}

}  // namespace mva::core
