#pragma once

#include <vector>

#include "tables/combine.hpp"

namespace mva::core {

/// Bucket elimination: removes variables one at a time, and remembers enough to choose their values afterwards.
class Buckets {
 public:
  /// `later` orders the variables that are not in `order`.
  Buckets(std::vector<PackedTable> tables, std::vector<int> order, const Schedule& later, Resources& resources);

  /// Tables over the other variables, whose sum is the least that the input can cost.
  std::vector<PackedTable>& remainder() { return remainder_; }

  /// Given values for the other variables, sets the eliminated ones to values that reach that least cost.
  void complete(const std::function<Value&(int variable)>& value_of) const;

 private:
  std::vector<int> order_;
  std::vector<std::vector<PackedTable>> buckets_;
  std::vector<PackedTable> remainder_;
};

}  // namespace mva::core
