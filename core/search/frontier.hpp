// The open assignments of a search in batches, before each of some consecutive levels and after the last.
//
// It goes depth first in slabs: the deepest level that has a slab's worth waiting is extended next, so no level ever
// holds more than a few slabs. An assignment is dropped only when its bound reaches the cutoff, which only falls.
//
// An accelerator may take over all that waits. What it was given is kept here until it has finished, so if it fails,
// that is searched again. Some assignments may then leave twice, but none is lost.
#pragma once

#include <deque>

#include "search/accelerator.hpp"

namespace mva::core::search {

class Frontier {
 public:
  /// The slab for a frontier that may take `bytes`, if its levels are these.
  static std::size_t slab_for(double bytes, int levels, int words, int threads);

  Frontier(std::span<Level> levels, std::size_t slab, Resources& resources, Share share = {});

  /// Before the first level. If they are `urgent`, they do not wait for a slab to fill.
  void add(std::span<const SharedBatch> batches, bool urgent);
  /// No more will be added, so nothing waits.
  void close() { closed_ = true; }
  /// Extends up to a slab. Returns false if nothing was due.
  bool step(Cost cutoff);

  /// Whether what has passed the last level should go on now.
  bool output_due() const;
  struct Output {
    std::vector<SharedBatch> batches;
    std::size_t assignments = 0;
    bool urgent = false;
  };
  Output take_output();

  std::size_t waiting() const { return queues_.front().size; }
  bool empty() const;
  /// The least bound of any assignment here.
  Cost least();
  /// Nanoseconds so far, roughly.
  double work() const { return work_; }

 private:
  struct Queue {
    std::deque<SharedBatch> batches;
    std::vector<Cost> leasts;    // of the first few batches, as far as they have been asked for
    std::size_t taken = 0;       // of the first batch
    std::vector<Batch> filling;  // by thread
    std::size_t size = 0;
    std::size_t age = 0;  // assignments that the level before has taken since this one did
    bool urgent = false;

    void seal();
  };

  bool due(const Queue& queue) const;
  void hand_over();
  void step_remotely(Cost cutoff);
  void extend_at(std::size_t depth, Cost cutoff);
  void keep_own(Offers& offers, const Batch& parents) const;

  std::span<Level> levels_;
  std::size_t slab_;
  Resources& resources_;
  Share share_;
  std::vector<Queue> queues_;
  std::vector<Offers> offers_;  // by thread
  MemoryBudget::Lease lease_;
  bool closed_ = false;
  double work_ = 0;

  Accelerator* accelerator_;  // null once it has refused
  bool has_remote_levels_;
  double offered_work_ = 0;
  std::unique_ptr<RemoteFrontier> remote_;
  std::deque<Queue> handed_over_;
};

}  // namespace mva::core::search
