#include "search/beam_pass.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "base/thresholds.hpp"
#include "search/accelerator.hpp"

namespace mva::core::search {
namespace {

using Offer = Offers::Offer;

constexpr double kLargestWeight = 1e100;
constexpr int kStrata = 24;
constexpr int kProbedOffers = 1 << 18;
constexpr std::size_t kOffersAtOnce = 1 << 16;
constexpr std::size_t kSamples = 24;  // below the limit, which decides how near its width a beam stays

/// Keeps the offers that rank lowest: by bound, and then by a hash, or ties would leave only the kin of the first.
class Sieve {
 public:
  explicit Sieve(std::uint32_t salt) : salt_(salt) {}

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

  Cost cutoff() const { return add(limit_.first, 1); }

 private:
  using Rank = std::pair<Cost, std::uint32_t>;

  Rank rank_of(const Offer& offer) const {
    const std::uint32_t hash = offer.parent * 0x9e3779b1U + offer.value * 0x85ebca6bU + salt_;
    return {offer.bound, (hash ^ hash >> 15) * 0xc2b2ae35U};
  }

  std::uint32_t salt_;
  Rank limit_{kForbidden, 0};
};

/// A beam pass's batch is small, so it goes to where the tables are.
void extend_near_tables(const Extension& job, const Resources& resources) {
  if (!job.level.is_remote() || resources.search_accelerator == nullptr || !resources.search_accelerator->extend(job))
    extend(job);
}

/// Returns whether it dropped any.
bool keep_best(const Extension& all, std::size_t width, Random& random, const Resources& resources) {
  Offers& offers = all.offers;
  const std::size_t rows = std::max<std::size_t>(1, kOffersAtOnce / all.level.size);
  Sieve sieve(random.next());
  bool thinned = false;
  for (std::size_t first = 0; first < all.end; first += rows) {
    resources.stop.check();
    const std::size_t end = std::min(first + rows, all.end);
    const std::size_t before = offers.size;
    extend_near_tables({all.level, all.parents, first, end, std::min(all.cutoff, sieve.cutoff()), offers}, resources);
    if (thinned) sieve.apply(offers, before);
    if (offers.size <= (end < all.end ? 2 * width : width)) continue;
    sieve.tighten(offers, width);
    thinned = true;
  }
  return thinned;
}

/// The few assignments with low bounds have most of the descendants, so each range of bounds gets as many places.
/// `weights` are by parent, and become those of the offers that stay.
bool keep_sample(Offers& offers, std::vector<double>& weights, std::size_t width, Random& random) {
  const std::vector<double> parents = std::exchange(weights, {});
  const std::span<Offer> all = offers.all();
  if (all.size() <= width) {
    for (const Offer& offer : all) weights.push_back(parents[offer.parent]);
    return false;
  }
  Cost least = kForbidden;
  Cost most = 0;
  for (const Offer& offer : all) {
    least = std::min(least, offer.bound);
    most = std::max(most, offer.bound);
  }
  struct Stratum {
    double step = 0;
    double next = 0;
  };
  std::array<Stratum, kStrata + 1> strata{};
  const auto stratum_of = [&, scale = kStrata / static_cast<double>(most - least + 1)](const Offer& offer) -> Stratum& {
    return strata[static_cast<std::size_t>(static_cast<double>(offer.bound - least) * scale)];
  };
  for (const Offer& offer : all) stratum_of(offer).step += parents[offer.parent];
  const auto used = std::count_if(strata.begin(), strata.end(), [](const Stratum& own) { return own.step > 0; });
  for (Stratum& stratum : strata) {
    stratum.step *= static_cast<double>(used) / static_cast<double>(width);
    stratum.next = stratum.step * random.unit();
  }
  // One offer for each step of weight; one that is heavier stays as it is.
  offers.size = 0;
  for (const Offer& offer : all) {
    Stratum& stratum = stratum_of(offer);
    const double weight = parents[offer.parent];
    if (weight < stratum.step) {
      if ((stratum.next -= weight) >= 0) continue;
      stratum.next += stratum.step;
    }
    weights.push_back(std::min(std::max(weight, stratum.step), kLargestWeight));
    all[offers.size++] = offer;
  }
  return offers.size < all.size();
}

}  // namespace

BeamPass BeamPass::beam(int width, Cost bound) {
  return {false, width, Batch::root(bound)};
}

BeamPass BeamPass::probe(int width, Cost bound) {
  return {true, width, Batch::root(bound), {1}};
}

double BeamPass::assignments() const {
  return std::accumulate(weights.begin(), weights.end(), 0.0);
}

void BeamPass::pass(Level& level, Cost cutoff, Random& random, Resources& resources) {
  resources.stop.check();
  level.expect(batch->size(), resources);
  findings.search += level.work_for(assignments());
  findings.built += level.built;
  findings.overhead += level.overhead;
  findings.bytes += level.bytes;

  Offers offers;
  const Extension all{level, *batch, 0, batch->size(), cutoff, offers};
  if (is_probe) {
    extend_near_tables(all, resources);
    complete &= !keep_sample(offers, weights, std::min(width, std::max(kProbedOffers / level.size, 16)), random);
  } else {
    complete &= !keep_best(all, width, random, resources);
  }
  if (parts > 1 && (!complete || 4 * offers.size > static_cast<std::size_t>(width))) {
    std::size_t kept = 0;
    for (std::size_t at = part; at < offers.size; at += parts) offers.space[kept++] = offers.space[at];
    offers.size = kept;
    complete = false;
    part = 0, parts = 1;
  }
  Batch children(level.words(), offers.size);
  append(children, level, *batch, offers.all());
  batch = std::make_shared<const Batch>(std::move(children));
}

}  // namespace mva::core::search
