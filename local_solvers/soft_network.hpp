// Existential directional arc consistency (de Givry, Heras, Zytnicki and Larrosa 2005).
//
// Costs are moved between pairs, single variables and a constant without changing the cost of any assignment. Whatever
// reaches the constant is a lower bound, and a value whose own cost lifts that bound to the incumbent's is removed.
// A function of more variables gives each value the least that it can still cost with that value, whenever few of its
// tuples are left (generalised arc consistency; Cooper and Schiex 2004). The incumbent's cost only falls
// within a row, and the network is made anew for each row, so no removal outlives its reason.
#pragma once

#include <span>
#include <vector>

#include "base/resources.hpp"
#include "tables/cost_table.hpp"

namespace mva::core {

class SoftNetwork {
 public:
  SoftNetwork(std::span<const int> sizes, std::vector<CostTable> functions, const Stop& stop);

  int variable_count() const { return count(variables_); }
  Cost lower_bound() const { return constant_; }
  std::span<const Value> values(int variable) const {
    return std::span(variables_[variable].values).first(variables_[variable].left);
  }
  /// The value that looks cheapest.
  Value promising(int variable) const;
  /// How often the functions that still tie this variable to others have caused a failure.
  double conflict_weight(int variable) const;

  void remove(int variable, Value value);
  /// Returns false if no assignment costs less than `upper_bound`.
  bool propagate(Cost upper_bound);

  std::size_t mark() const { return trail_.size(); }
  void undo_to(std::size_t mark);

 private:
  /// A pair, as one of its variables sees it.
  struct Arc {
    int from;
    int to;
    std::vector<Cost> costs;     // by own value, then the other's
    std::vector<Cost> moved;     // out of the pair, by own value
    std::vector<Value> support;  // the other's value that last cost nothing
    double conflicts = 1;
  };
  struct Wide {
    CostTable table;
    std::vector<std::vector<Cost>> moved;  // out of it, by position and value
    double conflicts = 1;
  };
  struct Variable {
    std::vector<Value> values;  // those left come first
    std::vector<int> places;
    Cost left;
    Cost retired = 0;  // it has one value, and its pairs have been moved out
    std::vector<Cost> costs;
    std::vector<int> arcs;
    std::vector<int> wide;
    Value support = 0;

    bool has(Value value) const { return places[value] < left; }
  };
  class Queue {
   public:
    void resize(int size) { queued_.resize(size); }
    bool empty() const { return heap_.empty(); }
    bool has(int variable) const { return queued_[variable] != 0; }
    void push(int variable);
    /// The last variable first, since costs flow towards the first.
    int pop();

   private:
    std::vector<int> heap_;
    std::vector<char> queued_;
  };

  void set(Cost& cell, Cost value) {
    trail_.emplace_back(&cell, cell);
    cell = value;
  }
  static int reverse(int arc) { return arc ^ 1; }
  bool live(int arc) const { return variables_[arcs_[arc].to].retired == 0; }
  Cost pair_cost(int arc, Value a, Value b) const;
  /// The least that the pair adds to value `a`; with `full`, together with the other variable's own cost.
  Cost least_for(int arc, Value a, bool full);
  void add_pair(const CostTable& table);
  void charge(int variable, Value value, Cost cost);
  void settle(int variable);
  void find_supports(int arc, bool full);
  void project(Wide& wide);
  void least_by_value(const Wide& wide, int position);
  void check_existential(int variable);
  void prune(int variable);

  std::vector<Variable> variables_;
  std::vector<Arc> arcs_;
  std::vector<Wide> wide_;
  std::vector<std::pair<std::size_t, Cost>> tuples_;  // these two are scratch space
  std::vector<Cost> least_;
  Cost constant_ = 0;
  Cost upper_bound_ = kForbidden;
  bool failed_ = false;
  double* blamed_ = nullptr;
  Queue shrunk_;
  Queue raised_;
  Queue doubted_;
  std::vector<std::pair<Cost*, Cost>> trail_;
  std::vector<std::pair<Value, Cost>> wanted_;
  const Stop& stop_;
};

}  // namespace mva::core
