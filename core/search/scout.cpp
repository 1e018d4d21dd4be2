#include "search/scout.hpp"

#include <algorithm>

namespace mva::core::search {
namespace {

constexpr double kLargestWeight = 1e100;
constexpr std::size_t kOffersAtOnce = 1 << 16;

}  // namespace

Scout Scout::start(Kind kind, int width, Cost bound) {
  return {kind, width, std::make_shared<const Batch>(Batch::root(bound))};
}

void Scout::pass(const Level& level, Cost cutoff, Random& random, const Stop& stop) {
  using Offer = Offers::Offer;
  const auto most = static_cast<std::size_t>(width);
  work += weight * static_cast<double>(batch->size()) * level.work;
  thread_local Offers offers;
  offers.size = 0;
  // Ties go by a hash, or a beam among equal bounds would hold only the kin of its first assignment.
  const auto scrambled = [salt = random.next()](const Offer& offer) {
    return (offer.parent * 0x9e3779b1U + offer.value * 0x85ebca6bU + salt) * 0xc2b2ae35U;
  };
  const auto better = [&](const Offer& a, const Offer& b) {
    return a.bound != b.bound ? a.bound < b.bound : scrambled(a) < scrambled(b);
  };
  double seen = 0;
  std::uint64_t state = random.next();
  const std::size_t rows = std::max<std::size_t>(1, std::max(kOffersAtOnce, most) / level.size);
  for (std::size_t first = 0; first < batch->size(); first += rows) {
    stop.check();
    const std::size_t before = offers.size;
    extend({level, *batch, first, std::min(first + rows, batch->size()), cutoff, offers});
    const std::span<Offer> all = offers.all();
    if (kind == Kind::beam && all.size() > most) std::nth_element(all.begin(), all.begin() + width, all.end(), better);
    for (std::size_t at = std::max(before, most); kind == Kind::probe && at < all.size(); ++at) {
      // Reservoir sampling.
      const std::size_t other =
          ((state = mix(state, at)) >> 32) * (static_cast<std::size_t>(seen) + at - before + 1) >> 32;
      if (other < most) all[other] = all[at];
    }
    seen += static_cast<double>(all.size() - before);
    offers.size = std::min(all.size(), most);
  }
  if (seen > width) weight = std::min(weight * seen / width, kLargestWeight);
  Batch children(level.words, offers.size);
  append(children, level, *batch, offers.all());
  batch = std::make_shared<const Batch>(std::move(children));
}

}  // namespace mva::core::search
