// Existential directional arc consistency (de Givry, Heras, Zytnicki and Larrosa 2005).
//
// Costs are moved between functions, single variables and a constant without changing the cost of any assignment.
// Whatever reaches the constant is a lower bound, and a value whose own cost lifts that bound to the incumbent's is
// removed. The incumbent's cost only falls within a row, and the network is made anew for each row, so no removal
// outlives its reason.
//
// A value is also removed if another that is left does no worse, whatever the neighbours are (dead-end elimination; de
// Givry, Prestwich and O'Sullivan 2013). That leaves a best assignment of the present domains.
#pragma once

#include <span>
#include <vector>

#include "base/resources.hpp"
#include "tables/cost_table.hpp"

namespace mva::core {

class SoftNetwork {
 public:
  SoftNetwork(std::span<const int> sizes, std::span<const CostTable> functions, const Stop& stop);
  SoftNetwork(const SoftNetwork&) = delete;
  SoftNetwork& operator=(const SoftNetwork&) = delete;

  Cost lower_bound() const { return constant_; }
  std::span<const Value> values(int variable) const { return variables_[variable].domain(); }
  /// The value that looks cheapest.
  Value promising(int variable) const;
  /// After `propagate`, those with several values.
  std::span<const int> open_variables() const { return std::span(open_).first(open_count_); }
  /// How often its open functions have caused a failure, and once for each.
  double failures(int variable) const { return variables_[variable].weight; }

  void remove(int variable, Value value);
  /// Returns false if no assignment costs less than `upper_bound`. With `keeps_all`, no value goes for being dominated.
  bool propagate(Cost upper_bound, bool keeps_all);

  std::size_t mark() const { return trail_.size(); }
  void undo_to(std::size_t mark);

 private:
  /// A pair, as one of its variables sees it.
  struct Arc {
    int from;
    int to;
    int width;                        // the other's number of values
    int place;                        // among its variable's arcs
    const Cost* costs = nullptr;      // by own value, then the other's
    Cost* moved = nullptr;            // out of the pair, by own value
    const Cost* moved_too = nullptr;  // and by the other's
    Value* support = nullptr;         // the other's value that last cost nothing
    double conflicts = 1;

    const Cost* row(Value a) const { return costs + static_cast<std::ptrdiff_t>(a) * width; }
    Cost cost(Value a, Value b) const { return without(row(a)[b], moved[a] + moved_too[b]); }
  };
  /// A function of three variables or more.
  struct Wide {
    struct Side {
      int variable;
      std::size_t stride;
      std::vector<Cost> moved;     // out of it, by value
      std::vector<Value> support;  // by value: the tuple that last cost nothing
    };
    std::vector<Cost> costs;
    std::vector<Side> sides;  // by increasing variable
  };
  struct Variable {
    Value* values = nullptr;  // those left come first
    Value* places = nullptr;
    Cost* costs = nullptr;
    Cost left = 0;
    Cost most = 0;  // no value that is left costs more
    Value support = 0;
    int live = 0;   // its first arcs, which lead to variables that are not retired
    int place = 0;  // in open_
    double weight = 1;
    std::vector<int> arcs;
    std::vector<int> wide;

    bool has(Value value) const { return places[value] < left; }
    std::span<const Value> domain() const { return {values, static_cast<std::size_t>(left)}; }
    std::span<const int> live_arcs() const { return std::span(arcs).first(live); }
  };
  /// The last number first, since costs flow towards the first variable.
  class Queue {
   public:
    void resize(int size) { words_.resize(size / kBits + 1); }
    bool empty() const { return top_ < 0; }
    bool has(int number) const { return (words_[number / kBits] >> (number % kBits) & 1) != 0; }
    void push(unsigned number) {
      words_[number / kBits] |= std::uint64_t{1} << (number % kBits);
      top_ = std::max(top_, static_cast<int>(number / kBits));
    }
    int pop();
    void clear();

   private:
    static constexpr int kBits = 64;
    std::vector<std::uint64_t> words_;
    int top_ = -1;  // the last word that is not 0
  };
  struct Tuple {
    std::size_t index;
    Cost moved;
  };

  void set(Cost& cell, Cost value) {
    trail_.emplace_back(&cell, cell);
    cell = value;
  }
  static int reverse(int arc) { return arc ^ 1; }
  void lay_out(std::span<const int> sizes, std::span<const CostTable> functions);
  void charge(int variable, Value value, Cost cost);
  void settle(int variable);
  void prune(int variable);
  void retire(int variable);
  void blame();

  /// The least that the pair adds to value `a`; with `kFull`, together with the other variable's own cost.
  template <bool kFull>
  Cost least_for(const Arc& arc, Value a) const;
  /// For each value of the arc's variable: the least of `offsets_` plus the pair's costs, over `rows_` of the other's.
  bool least_over_rows(const Arc& arc);
  template <bool kFull>
  bool want_supports(int arc);
  void lend(int arc);
  template <bool kFull>
  void find_supports(int arc);
  void after_shrinking(int variable);
  void after_raising(int variable);
  void check_existential(int variable);
  void drop_dominated(int variable);

  // These are in soft_wide.cpp.
  void add_wide(const CostTable& table);
  bool has_few_tuples(const Wide& wide) const;
  void list_tuples(const Wide& wide, int but, bool full);
  bool is_supported(const Wide& wide, int side, bool full) const;
  bool find_least(Wide& wide, int side, bool full);
  void take_least(Wide& wide, int side);
  void project(int function);
  Cost worst_change(const Wide& wide, int variable, Value from, Value to);

  std::vector<Variable> variables_;
  std::vector<Arc> arcs_;
  std::vector<Wide> wide_;
  std::vector<Cost> cost_cells_;  // these two are what variables and arcs point into
  std::vector<Value> value_cells_;
  /// A variable is retired once it has one value and its pairs have been moved out. The others come first.
  std::vector<int> open_;
  int open_count_;
  Cost marked_open_count_;  // the same, on the trail
  Cost constant_ = 0;
  Cost upper_bound_ = kForbidden;
  bool failed_ = false;
  int suspect_ = -1;  // the last function that moved a cost: an arc, or past those a wide one
  int culprit_ = -1;
  Queue shrunk_;
  Queue raised_;
  Queue stale_;  // of wide functions
  Queue doubted_;
  Queue changed_;
  std::vector<std::pair<Cost*, Cost>> trail_;
  bool has_small_costs_ = true;
  std::vector<std::pair<Value, Cost>> wanted_;  // these are scratch space
  std::vector<Tuple> tuples_;
  std::vector<const Cost*> rows_;
  std::vector<Cost> offsets_;
  std::vector<Cost> least_;
  const Stop& stop_;
};

}  // namespace mva::core
