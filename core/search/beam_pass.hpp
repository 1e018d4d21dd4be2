// One batch that goes through all levels and is thinned at each. Keeping the best is a beam search, which finds a good
// solution. Keeping a few of every bound forecasts the size of the whole search (Knuth 1975; Chen 1992).
//
// Neither proves anything, unless it never had to be thinned: then it was the whole search.
#pragma once

#include "base/random.hpp"
#include "search/extend.hpp"

namespace mva::core::search {

/// About some levels. Work is in nanoseconds, roughly.
struct Findings {
  double search = 0;  ///< the work of the whole search, if a probe found it
  double built = 0;   ///< these three as in Level
  double overhead = 0;
  double bytes = 0;
  MVA_FIELDS(search, built, overhead, bytes)
};

struct BeamPass {
  static BeamPass beam(int width, Cost bound);
  /// To follow a beam of this width.
  static BeamPass probe(int width, Cost bound);

  void pass(Level& level, Cost cutoff, Random& random, Resources& resources);
  /// For a probe: how many the whole search has at this depth.
  double assignments() const;

  bool is_probe = false;
  int width = 0;
  SharedBatch batch;
  std::vector<double> weights = {};  ///< of a probe, by row: the assignments that each stands for
  bool complete = true;              ///< it has never been thinned
  Findings findings = {};
  int part = 0;  ///< a beam that is one of several keeps only its part, once it has enough to divide
  int parts = 1;
  MVA_FIELDS(is_probe, width, batch, weights, complete, findings, part, parts)
};

}  // namespace mva::core::search
