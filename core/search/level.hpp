// What one variable pays, ready for extending batches: for each mini-bucket, its sum less that sum's least value.
//
// The sums are never stored. A table is read as elimination left it, value by value, until it has been read so often
// that it pays to lay it out: with the variable as its last axis, so that its costs for all values are one vector load,
// and its other axes in the order of the search, so that assignments with one ancestor read nearby entries.
//
// A table may lose its least cost, which cancels in the difference. The lanes are chosen so that the sum of all that is
// left stays below their "forbidden", so only a forbidden entry saturates.
#pragma once

#include "search/batch.hpp"
#include "tables/split_bucket.hpp"

namespace mva::core::search {

/// Work is in nanoseconds, roughly.
class Level {
 public:
  /// An earlier variable's part in the index of a table.
  struct Digit {
    Field field;
    Word stride = 0;
    std::vector<Word> offsets;  ///< by value, instead of the stride, where values are merged
  };
  struct Term {
    std::vector<Digit> digits;
    /// Once it is laid out, in the level's lanes. 16 bytes may be read from any of them.
    std::shared_ptr<void> entries;
    std::size_t bytes = 0;
    // Until then.
    PackedTable table;
    Cost least = 0;
    std::vector<Word> by_value;
  };

  Level(SplitBucket bucket, std::function<Field(int variable)> field_of);

  /// Call it before extending this many assignments.
  void expect(std::size_t assignments, Resources& resources);
  /// Fewer tables mean fewer loads for each assignment. Only the first call does anything.
  void add_up_small_terms(Resources& resources);
  /// Whether only an accelerator has some of its tables.
  bool is_remote() const;
  /// To extend this many in all.
  double work_for(double assignments) const;
  /// Of an assignment that has this variable.
  int words() const { return field.word + 1; }

  int variable;
  int size;
  Field field;
  Cost ceiling = 0;  ///< chooses the lanes
  std::vector<std::vector<Term>> minis;
  double bytes = 0;
  double work = 0;                            ///< to extend one assignment, once all is laid out
  double built = 0;                           ///< that elimination took for its entries
  double overhead = 0;                        ///< and that it would have taken at any size
  mutable std::shared_ptr<void> accelerated;  ///< the form in which an accelerator keeps it

 private:
  Term term_of(PackedTable table, Cost least) const;
  void add_up(std::vector<Term>& terms, Resources& resources) const;

  std::function<Field(int)> field_of_;
  std::vector<double> large_;  // the entries of each table that is not small
  double served_ = 0;
  bool added_up_ = false;
  bool came_remote_ = false;
};

}  // namespace mva::core::search
