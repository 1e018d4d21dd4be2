// Another processor that extends batches, and keeps them between the levels.
#pragma once

#include "search/extend.hpp"

namespace mva::core::search {

/// One of `parts` equal parts of a search. Whose an assignment is depends only on its first `depth` values.
struct Share {
  int depth = 0;
  int part = 0;
  int parts = 1;
};

/// Open assignments on an accelerator. It goes on until none is left, and waits for no more.
class RemoteFrontier {
 public:
  struct Step {
    double work = 0;     ///< that a CPU would have taken
    SharedBatch passed;  ///< the last level, if any did
  };

  virtual ~RemoteFrontier() = default;
  /// Nothing if the accelerator has failed. Its assignments are then lost, and it is of no more use.
  virtual std::optional<Step> step(Cost cutoff) = 0;
  virtual bool empty() const = 0;
  /// No assignment here has a lower bound.
  virtual Cost least() const = 0;
};

class Accelerator {
 public:
  /// The rows of a batch from `first` on.
  struct Rows {
    const Batch* batch;
    std::size_t first;
  };

  virtual ~Accelerator() = default;
  /// The CPU has done, or is about to do, this much more work that it could take. Returns whether it would now.
  virtual bool is_worth(double work) = 0;
  /// The offers come in order of parent and value. Returns false to leave it to the CPU.
  virtual bool extend(const Extension& job) = 0;
  /// `waiting` has the assignments before each level, which are copied. Null if it cannot take them.
  virtual std::unique_ptr<RemoteFrontier> take_over(std::span<Level> levels,
                                                    const std::vector<std::vector<Rows>>& waiting, Share share) = 0;
};

}  // namespace mva::core::search
