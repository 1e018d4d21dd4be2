// The present values of some agents of a group, with every total and cost kept up to date as they change.
#pragma once

#include <functional>

#include <functional>

#include "base/lists.hpp"
#include "model/sums/share.hpp"

namespace mva::core {

/// The values and amounts that several agents need, by slot. It starts empty.
using SharedTotals = std::vector<Cost>;

/// At first every variable has its first value.
class Evaluator {
 public:
  explicit Evaluator(std::span<const SumShare* const> shares);

  struct Node {
    const SumShare::Node* shared;
    int member = -1;  ///< whose variable it is, if any
    Cost amount = 0;  ///< of a variable, its value
    Value value = 0;
    bool dirty = false;
  };
  struct Factor {
    const CostTable* table;
    int total;  ///< a node, or -1 for a function
    const SumShare::Factor* shared;
    std::size_t index = 0;

    Cost entry() const { return table->costs[index]; }
  };
  struct Use {
    int factor;
    std::ptrdiff_t stride;
  };
  /// Totals come after all that they read.
  const std::vector<Node>& nodes() const { return nodes_; }
  const std::vector<Factor>& factors() const { return factors_; }
  std::span<const Use> uses(int node) const { return uses_[node]; }
  /// What the functions that these agents count cost at first.
  Score first_cost() const { return first_cost_; }

  /// Once, after load(): gives these agents' variables their values. Returns first_cost() and all that this adds to it.
  Score start_at(const std::function<Value(int member, int own)>& value_of);
  /// Takes over what other agents have changed.
  void load(const SharedTotals& shared_totals);
  void store(SharedTotals& shared_totals) const;

  /// Calls `on_cost(factor, before, after)` for each function whose entry changes, and `on_amount(node, before, after)`
  /// for each total.
  template <class OnCost, class OnAmount>
  void change(int variable, Value value, OnCost&& on_cost, OnAmount&& on_amount) {
    nodes_[variable].amount = value;
    for (int node = variable;;) {
      const std::ptrdiff_t step = value - std::exchange(nodes_[node].value, value);
      for (const Use use : step == 0 ? std::span<const Use>() : uses_[node]) {
        Factor& factor = factors_[use.factor];
        const Cost before = factor.entry();
        factor.index += step * use.stride;
        const Cost after = factor.entry();
        if (before == after) continue;
        if (factor.total < 0) {
          on_cost(use.factor, before, after);
          continue;
        }
        Node& total = nodes_[factor.total];
        on_amount(factor.total, total.amount, total.amount + after - before);
        total.amount += after - before;
        if (std::exchange(total.dirty, true)) continue;
        dirty_.push_back(factor.total);
        std::ranges::push_heap(dirty_, std::greater<>());
      }
      if (dirty_.empty()) return;
      std::ranges::pop_heap(dirty_, std::greater<>());
      node = dirty_.back();
      dirty_.pop_back();
      nodes_[node].dirty = false;
      value = nodes_[node].shared->classes.of(nodes_[node].amount);
    }
  }

 private:
  void set_amount(int node, Cost amount);

  std::vector<Node> nodes_;
  std::vector<Factor> factors_;
  Lists<Use> uses_;
  std::vector<int> posted_;  // the nodes that are among the shared totals
  std::vector<int> dirty_;
  Score first_cost_;
};

}  // namespace mva::core
