// Depth-first search of one block's variables.
//
// Every variable and total has a range of values. Each table counts with its least entry within the ranges, and each
// term narrows its total. A block has every table that its variables reach, so it knows what a step does to the bound.
#pragma once

#include "algorithms/sum_search/relaxation.hpp"

namespace mva::core::sum_search {

struct Range {
  Value first = 0;
  Value last = 0;
  Cost least = 0;  ///< these two: of a total's amount
  Cost most = 0;
  MVA_FIELDS(first, last, least, most)
};

/// Two bounds of the whole group, or a part of them.
struct Bound {
  double relaxed = 0;
  Cost plain = 0;  ///< without shifts; once all variables have values, it is their exact cost
  MVA_FIELDS(relaxed, plain)
};

/// What the blocks above have decided.
struct Position {
  std::vector<Range> ranges;  ///< by slot
  Bound bound;
  double magnitude = 0;  ///< of all numbers in the relaxed bound, whose rounding is far less than a billionth of it
  int open = 0;          ///< see RangeSearch::open_levels
  MVA_FIELDS(ranges, bound, magnitude, open)

  /// No solution from here costs less.
  Cost lower_bound() const;
};

class RangeSearch {
 public:
  /// The relaxation must not change after this. It adds its part to `root`.
  RangeSearch(const Relaxation& relaxation, Position& root);

  /// For one from another party.
  bool admits(const Position& position) const;
  void enter(const Position& position);
  enum class Outcome { busy, complete, exhausted };
  /// Takes some steps towards its next assignment that could lead below `upper_bound`.
  Outcome advance(Cost upper_bound);
  /// After `complete`.
  Position position(Cost upper_bound) const;
  Value value_of(int node) const { return ranges_[node].first; }
  /// Of all blocks so far: those with a value left that could lead below `upper_bound`.
  int open_levels(Cost upper_bound) const;

 private:
  struct Least {
    Bound bound;
    Cost most = 0;  // of a term, whose least is bound.plain
  };
  struct Level {
    Bound bound;
    std::size_t ranges;  // these three: lengths of the lists, on entering
    std::size_t leasts;
    std::size_t choices;
  };

  /// An item is a factor, or after those a node.
  Least measure(int item);
  void refresh(int item);
  void narrow(int node, Range range);
  void settle();
  void assign(int variable, Value value);
  void undo(const Level& level);
  void open_level(Cost upper_bound);

  const std::vector<Relaxation::Node>& nodes_;
  const std::vector<Relaxation::Factor>& factors_;
  std::vector<std::vector<double>> reduced_;  // by factor
  std::vector<int> order_;
  Position position_;
  std::vector<Range> ranges_;  // by node
  std::vector<Least> leasts_;  // by item
  std::vector<int> dirty_;     // totals
  std::vector<Level> levels_;
  std::vector<std::pair<int, Range>> old_ranges_;
  std::vector<std::pair<int, Least>> old_leasts_;
  std::vector<std::pair<double, Value>> choices_;  // of each level, the best last
  std::vector<Value> tuple_;
  bool descends_ = false;
  std::int64_t work_ = 0;
};

}  // namespace mva::core::sum_search
