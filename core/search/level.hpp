// What one variable pays, laid out for extending batches: for each mini-bucket, its sum less that sum's least value.
//
// The sums are never stored. Each table has the variable as its last axis, so its costs for all values are one vector
// load, and its other axes in the order of the search, so that assignments with one ancestor read nearby entries.
//
// A table loses its least cost, which cancels in the difference. The lanes are chosen so that the sum of all that is
// left stays below their "forbidden", so only a forbidden entry saturates.
#pragma once

#include "search/batch.hpp"
#include "tables/split_bucket.hpp"

namespace mva::core::search {

struct Level {
  /// An earlier variable's part in the index of a table.
  struct Digit {
    Field field;
    Word stride = 0;
    std::vector<Word> offsets;  ///< by value, instead of the stride, where values are merged
  };
  struct Term {
    std::vector<Digit> digits;
    std::shared_ptr<void> entries;  ///< 16 bytes may be read from any of them
  };

  Level(const SplitBucket& bucket, const std::function<Field(int variable)>& field_of, Resources& resources);

  /// Of an assignment that has this variable.
  int words() const { return field.word + 1; }

  int variable;
  int size;
  Field field;
  Cost ceiling = 0;  ///< chooses the lanes
  std::vector<std::vector<Term>> minis;
  double bytes = 0;
  // Nanoseconds, roughly.
  double work = 0;      ///< to extend one assignment
  double built = 0;     ///< that its tables took for their entries
  double overhead = 0;  ///< and that they would have taken at any size
};

}  // namespace mva::core::search
