#include "search/frontier.hpp"

#include <algorithm>
#include <atomic>

#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core::search {
namespace {

constexpr double kSlabsPerLevel = 5;  // one that waits, two that a step adds, and batches that are partly used
constexpr std::size_t kSlabsOfAge = 16;
constexpr double kBatchesPerThread = 8;  // in a slab, so that waking the threads is a small part of a step
constexpr std::size_t kLargestPiece = 1024;

}  // namespace

std::size_t Frontier::slab_for(double bytes, int levels, int words, int threads) {
  const double wanted = thresholds.batch_rows * (threads == 1 ? 1 : kBatchesPerThread * threads);
  return static_cast<std::size_t>(
      std::clamp(bytes / (kSlabsPerLevel * (levels + 1) * Batch::bytes_for(words)), 1.0, wanted));
}

Frontier::Frontier(std::span<Level> levels, std::size_t slab, Resources& resources, Share share)
    : levels_(levels),
      slab_(slab),
      resources_(resources),
      share_(share),
      queues_(levels.size() + 1),
      offers_(resources.threads.count()),
      accelerator_(resources.search_accelerator),
      has_remote_levels_(std::ranges::any_of(levels, &Level::is_remote)) {
  double bytes = 0;
  for (const Level& level : levels)
    bytes += (kSlabsPerLevel * static_cast<double>(slab) + level.size) * Batch::bytes_for(level.words());
  lease_ = resources.memory.take(bytes, "the open assignments of a search");
}

void Frontier::Queue::seal() {
  for (Batch& batch : filling) {
    if (batch.size() > 0) batches.push_back(std::make_shared<const Batch>(std::exchange(batch, {})));
  }
}

void Frontier::add(std::span<const SharedBatch> batches, bool urgent) {
  Queue& queue = queues_.front();
  for (const SharedBatch& batch : batches) queue.size += queue.batches.emplace_back(batch)->size();
  queue.urgent = queue.urgent || urgent;
}

/// Few assignments reach the last levels, and they are the better solutions, so they must not wait for ever.
bool Frontier::due(const Queue& queue) const {
  return queue.size >= slab_ || (queue.size > 0 && (queue.urgent || queue.age >= kSlabsOfAge * slab_));
}

bool Frontier::step(Cost cutoff) {
  std::size_t depth = levels_.size();
  while (depth > 0 && !due(queues_[depth - 1])) --depth;
  if (depth == 0 && closed_) {
    while (depth < levels_.size() && queues_[depth].size == 0) ++depth;
    depth = depth < levels_.size() ? depth + 1 : 0;
  }
  if (depth > 0 && !remote_) hand_over();
  if (remote_) {
    step_remotely(cutoff);
    return true;
  }
  if (depth > 0) extend_at(depth - 1, cutoff);
  return depth > 0;
}

void Frontier::hand_over() {
  if (accelerator_ == nullptr) return;
  double rows = 0;
  for (std::size_t depth = 0; depth < levels_.size(); ++depth) rows += static_cast<double>(queues_[depth].size);
  if (!has_remote_levels_ && (rows < thresholds.gpu_assignments || work_ < thresholds.work_worth_a_launch ||
                              !accelerator_->is_worth(work_ - std::exchange(offered_work_, work_))))
    return;
  std::vector<std::vector<Accelerator::Rows>> waiting(levels_.size());
  for (std::size_t depth = 0; depth < levels_.size(); ++depth) {
    levels_[depth].add_up_small_terms(resources_);
    queues_[depth].seal();
    for (const SharedBatch& batch : queues_[depth].batches)
      waiting[depth].push_back({batch.get(), waiting[depth].empty() ? queues_[depth].taken : 0});
  }
  remote_ = accelerator_->take_over(levels_, waiting, share_);
  if (!remote_) return static_cast<void>(accelerator_ = nullptr);
  for (std::size_t depth = 0; depth < levels_.size(); ++depth)
    handed_over_.push_back(std::exchange(queues_[depth], {}));
}

void Frontier::step_remotely(Cost cutoff) {
  resources_.stop.check();
  const std::optional<RemoteFrontier::Step> step = remote_->step(cutoff);
  if (step) {
    work_ += step->work;
    if (Queue& out = queues_.back(); step->passed) {
      out.size += out.batches.emplace_back(step->passed)->size();
      out.urgent = true;  // it has waited there
    }
    if (!remote_->empty()) return;
  } else {
    accelerator_ = nullptr;
    for (std::size_t depth = 0; depth < levels_.size(); ++depth) {
      const Queue newer = std::exchange(queues_[depth], std::move(handed_over_[depth]));
      Queue& queue = queues_[depth];
      queue.batches.insert(queue.batches.end(), newer.batches.begin(), newer.batches.end());
      queue.size += newer.size;
      queue.urgent = queue.size > 0;
    }
  }
  remote_.reset();
  handed_over_.clear();
}

void Frontier::keep_own(Offers& offers, const Batch& parents) const {
  const auto others = [&](const Offers::Offer& offer) {
    std::uint64_t hash = offer.value;
    for (int word = 0; word < parents.words(); ++word) hash = mix(hash, parents.column(word)[offer.parent]);
    return static_cast<int>(hash % share_.parts) != share_.part;
  };
  const std::span<Offers::Offer> all = offers.all();
  offers.size = std::remove_if(all.begin(), all.end(), others) - all.begin();
}

void Frontier::extend_at(std::size_t depth, Cost cutoff) {
  resources_.stop.check();
  Level& level = levels_[depth];
  Queue& in = queues_[depth];
  level.expect(std::min(in.size, slab_), resources_);
  Queue& out = queues_[depth + 1];
  in.seal();
  const std::size_t most =
      std::clamp<std::size_t>(slab_ / static_cast<std::size_t>(thresholds.batch_rows), 1, offers_.size());
  const std::size_t capacity = std::min(slab_, static_cast<std::size_t>(thresholds.batch_rows));
  const std::size_t rows = std::clamp<std::size_t>(slab_ / most / level.size, 1, kLargestPiece);
  struct Piece {
    const Batch* batch;
    std::size_t begin;
    std::size_t end;
  };
  std::vector<Piece> pieces;
  std::size_t listed = 0;
  for (auto batch = in.batches.begin(); batch != in.batches.end() && listed < 2 * slab_; ++batch) {
    for (std::size_t at = pieces.empty() ? in.taken : 0; at < (*batch)->size() && listed < 2 * slab_; at += rows) {
      pieces.push_back({batch->get(), at, std::min(at + rows, (*batch)->size())});
      listed += pieces.back().end - at;
    }
  }

  const std::size_t threads = std::min(most, pieces.size());
  out.filling.resize(std::max(out.filling.size(), threads));
  std::vector<std::vector<SharedBatch>> filled(threads);
  std::atomic<std::size_t> next = 0;
  std::atomic<std::size_t> made = 0;
  resources_.threads.for_each(threads, listed > kLargestPiece, [&](std::size_t thread) {
    // Moved here, because neighbours in a list would share a cache line.
    Offers offers = std::move(offers_[thread]);
    Batch children = std::exchange(out.filling[thread], {});
    for (std::size_t number = 0; made < slab_ && (number = next++) < pieces.size();) {
      const Piece& piece = pieces[number];
      offers.size = 0;
      extend({level, *piece.batch, piece.begin, piece.end, cutoff, offers});
      if (share_.parts > 1 && static_cast<int>(depth) + 1 == share_.depth) keep_own(offers, *piece.batch);
      made += offers.size;
      for (std::span<const Offers::Offer> left = offers.all(); !left.empty();) {
        if (children.room() == 0) children = Batch(level.words(), capacity);
        const std::size_t some = std::min(left.size(), children.room());
        append(children, level, *piece.batch, left.first(some));
        left = left.subspan(some);
        if (children.room() == 0) filled[thread].push_back(std::make_shared<const Batch>(std::exchange(children, {})));
      }
    }
    offers_[thread] = std::move(offers);
    out.filling[thread] = std::move(children);
  });

  std::size_t taken = 0;
  for (const Piece& piece : std::span(pieces).first(std::min<std::size_t>(next, pieces.size()))) {
    taken += piece.end - piece.begin;
    in.taken = piece.end < piece.batch->size() ? piece.end : 0;
    if (in.taken == 0) in.batches.pop_front();
    if (in.taken == 0 && !in.leasts.empty()) in.leasts.erase(in.leasts.begin());
  }
  for (const std::vector<SharedBatch>& own : filled) out.batches.insert(out.batches.end(), own.begin(), own.end());
  out.size += made;
  out.age += taken;
  out.urgent = out.urgent || in.size < slab_;
  in.size -= taken;
  in.age = 0;
  in.urgent = in.urgent && in.size > 0;
  work_ += static_cast<double>(taken) * level.work;
}

bool Frontier::output_due() const {
  const auto is_empty = [](const Queue& queue) { return queue.size == 0; };
  return due(queues_.back()) ||
         (closed_ && !remote_ && queues_.back().size > 0 && std::all_of(queues_.begin(), queues_.end() - 1, is_empty));
}

Frontier::Output Frontier::take_output() {
  Queue& queue = queues_.back();
  queue.seal();
  Output output{{queue.batches.begin(), queue.batches.end()}, queue.size, queue.size < slab_};
  queue = {};
  return output;
}

bool Frontier::empty() const {
  return !remote_ && std::all_of(queues_.begin(), queues_.end(), [](const Queue& queue) { return queue.size == 0; });
}

Cost Frontier::least() {
  const auto least_of = [](const Batch& batch, std::size_t from) {
    Cost least = kForbidden;
    for (std::size_t row = from; row < batch.size(); ++row) least = std::min(least, batch.bounds()[row]);
    return least;
  };
  Cost least = remote_ ? remote_->least() : kForbidden;
  for (Queue& queue : queues_) {
    while (queue.leasts.size() < queue.batches.size())
      queue.leasts.push_back(least_of(*queue.batches[queue.leasts.size()], 0));
    if (queue.taken > 0) queue.leasts.front() = least_of(*queue.batches.front(), queue.taken);
    for (const Cost own : queue.leasts) least = std::min(least, own);
    for (const Batch& batch : queue.filling) least = std::min(least, least_of(batch, 0));
  }
  return least;
}

}  // namespace mva::core::search
