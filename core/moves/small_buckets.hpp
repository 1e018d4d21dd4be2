// Bucket elimination for thousands of tables of a few entries, on which tables/buckets.hpp would spend its time
// allocating. Variables are numbered in order of elimination, and scopes are sorted.
//
// Sums are doubles, so that a violation can have a price. They are exact up to 2^53.
#pragma once

#include "base/lists.hpp"
#include "tables/cost.hpp"

namespace mva::core::moves {

class SmallBuckets {
 public:
  static constexpr int kNone = -1;

  void reset(std::vector<int> sizes);
  const std::vector<int>& sizes() const { return sizes_; }

  /// Puts a table into the bucket of its first variable, and returns its number. The caller writes its costs.
  /// `source` is the variable whose elimination made it, if any.
  int add(std::span<const int> scope, int source);
  std::span<const int> scope(int table) const { return scopes_[table]; }
  std::span<double> costs(int table) { return {costs_.data() + tables_[table].first, tables_[table].size}; }
  int source(int table) const { return tables_[table].source; }
  // The tables of a bucket, up to kNone.
  int first_in(int variable) const { return heads_[variable]; }
  int next_after(int table) const { return tables_[table].next; }

  /// Returns the table that it leaves, or kNone if that is a constant.
  int eliminate(int variable);
  /// Its best value, given those of the later variables. Of equal ones it takes the last.
  Value decide(int variable, std::span<const Value> values);

 private:
  struct Table {
    std::size_t first;
    std::size_t size;
    int source;
    int next;
  };

  std::vector<int> sizes_;
  std::vector<int> heads_;
  std::vector<Table> tables_;
  Lists<int> scopes_;
  std::vector<double> costs_;
  std::vector<int> rest_;  // these are scratch space
  std::vector<std::uint32_t> places_;
  std::vector<double> sums_;
  std::vector<double> own_;
};

}  // namespace mva::core::moves
