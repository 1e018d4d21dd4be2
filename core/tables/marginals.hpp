// The least that a function and a cost for each of its variables add up to, for each value of each variable.
#pragma once

#include <array>

#include "base/resources.hpp"
#include "tables/cost_table.hpp"

namespace mva::core {

/// Its scope is cut in two halves. One pass of the table kernel minimises each away, whatever the arity, and leaves a
/// small table over the other.
class Marginals {
 public:
  /// No sum of one cost of `table` and one for each variable may be forbidden.
  Marginals(const CostTable& table, MemoryBudget& memory);

  /// Both have a cost for each value of each variable, in the order of the scope. `out` is the least sum with that
  /// value, but for the variable's own cost in `in`.
  void find(const Cost* in, Cost* out);

 private:
  struct Half {
    std::vector<int> sizes;
    std::size_t first = 0;          // of its costs in `in` and `out`
    std::vector<Cost> table;        // with this half's variables first
    std::vector<const Cost*> rows;  // the rest are by tuple of this half
    std::vector<Cost> incoming;
    std::vector<Cost> least;

    void gather(const Cost* in);
    void scatter(const Cost* in, Cost* out) const;
  };

  MemoryBudget::Lease lease_;
  std::array<Half, 2> halves_;
};

}  // namespace mva::core
