// One batch that goes through all levels and is thinned at each. Keeping the best is a beam search, which finds a good
// solution. Keeping a random few forecasts the size of the whole search (Knuth 1975; Chen 1992).
//
// Neither proves anything, unless it never had to be thinned: then it was the whole search.
#pragma once

#include "base/random.hpp"
#include "search/extend.hpp"

namespace mva::core::search {

struct Scout {
  enum class Kind : std::uint8_t { beam, probe };

  static Scout start(Kind kind, int width, Cost bound);
  void pass(const Level& level, Cost cutoff, Random& random, const Stop& stop);
  bool complete() const { return weight == 1; }

  Kind kind = Kind::beam;
  int width = 1;
  SharedBatch batch;
  double weight = 1;  ///< assignments that each one stands for
  double work = 0;    ///< nanoseconds that the whole search would have taken so far, roughly
  MVA_FIELDS(kind, width, batch, weight, work)
};

}  // namespace mva::core::search
