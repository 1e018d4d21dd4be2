// The assignments of the first variables of an order. Every assignment begins with exactly one, so they divide a
// search. With those variables fixed, tables of one size hold more of the others, and so bound more tightly (cutset
// conditioning; Dechter 1990). And each prefix has tables of its own, which a rank can build alone.
#pragma once

#include "tables/cost_table.hpp"

namespace mva::core::search {

class Prefixes {
 public:
  /// Of as many variables as have no more than `most` assignments.
  Prefixes(std::span<const int> order, std::span<const int> sizes, double most);

  int size() const { return static_cast<int>(tuple_count(fixed_sizes_)); }
  /// Functions over the same variables, which cost the same after this prefix, and forbid all others.
  std::vector<CostTable> condition(std::span<const CostTable> functions, int prefix) const;

 private:
  std::span<const int> sizes_;
  std::vector<int> fixed_;
  std::vector<int> fixed_sizes_;
};

}  // namespace mva::core::search
