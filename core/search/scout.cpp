#include "search/scout.hpp"

#include <algorithm>

#include "base/thresholds.hpp"

namespace mva::core::search {
namespace {

using Offer = Offers::Offer;

constexpr double kLargestWeight = 1e100;
constexpr std::size_t kOffersAtOnce = 1 << 16;
constexpr std::size_t kSamples = 24;  // below the limit, which decides how near the width a scout stays

/// Keeps the offers that rank lowest. A beam ranks by bound, and then like a probe: by a hash.
class Sieve {
 public:
  Sieve(bool by_bound, std::uint32_t salt) : by_bound_(by_bound), salt_(salt) {}

  /// Drops what ranks above the limit, from `first` on.
  void apply(Offers& offers, std::size_t first) const {
    Offer* kept = offers.space.get() + first;
    for (const Offer& offer : offers.all().subspan(first)) {
      const Rank rank = rank_of(offer);
      *kept = offer;
      kept += (rank.first < limit_.first) | ((rank.first == limit_.first) & (rank.second <= limit_.second));
    }
    offers.size = kept - offers.space.get();
  }

  /// Lowers the limit so that about `width` stay. Sorting a sample is far quicker than selecting among all.
  void tighten(Offers& offers, std::size_t width) {
    const std::size_t stride = std::max<std::size_t>(width / kSamples, 1) | 1;
    std::vector<Rank> sample;
    for (std::size_t at = 0; at < offers.size; at += stride) sample.push_back(rank_of(offers.space[at]));
    const auto nth = sample.begin() + static_cast<std::ptrdiff_t>(std::max<std::size_t>(width / stride, 1) - 1);
    std::nth_element(sample.begin(), nth, sample.end());
    limit_ = *nth;
    apply(offers, 0);
  }

  Cost cutoff() const { return by_bound_ ? add(limit_.first, 1) : kForbidden; }

 private:
  using Rank = std::pair<Cost, std::uint32_t>;

  Rank rank_of(const Offer& offer) const {
    const std::uint32_t hash = offer.parent * 0x9e3779b1U + offer.value * 0x85ebca6bU + salt_;
    return {by_bound_ ? offer.bound : 0, (hash ^ hash >> 15) * 0xc2b2ae35U};
  }

  bool by_bound_;
  std::uint32_t salt_;
  Rank limit_{kForbidden, 0};
};

}  // namespace

Scout Scout::beam(int width, Cost bound) {
  return {false, width, Batch::root(bound)};
}

Scout Scout::probe(int width, Cost bound) {
  return {true, std::max(width / 2, static_cast<int>(thresholds.probe_rows)), Batch::root(bound)};
}

void Scout::pass(Level& level, Cost cutoff, double extra, Random& random, Resources& resources) {
  level.expect(batch->size(), resources);
  const double assignments = weight * static_cast<double>(batch->size());
  findings.search += level.work_for(assignments) + assignments * extra;
  findings.built += level.built;
  findings.overhead += level.overhead;
  findings.bytes += level.bytes;

  const auto most = static_cast<std::size_t>(width);
  const std::size_t rows = std::max<std::size_t>(1, kOffersAtOnce / level.size);
  Sieve sieve(!is_probe, random.next());
  Offers offers;
  double seen = 0;
  bool thinned = false;
  for (std::size_t first = 0; first < batch->size(); first += rows) {
    resources.stop.check();
    const std::size_t end = std::min(first + rows, batch->size());
    const std::size_t before = offers.size;
    extend({level, *batch, first, end, std::min(cutoff, sieve.cutoff()), offers});
    seen += static_cast<double>(offers.size - before);
    if (thinned) sieve.apply(offers, before);
    if (offers.size <= (end < batch->size() ? 2 * most : most)) continue;
    sieve.tighten(offers, most);
    thinned = true;
  }
  if (thinned) weight = std::min(weight * std::max(seen / static_cast<double>(offers.size), 1.001), kLargestWeight);
  Batch children(level.words(), offers.size);
  append(children, level, *batch, offers.all());
  batch = std::make_shared<const Batch>(std::move(children));
}

}  // namespace mva::core::search
