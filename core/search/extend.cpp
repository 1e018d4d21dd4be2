#include "search/extend.hpp"

#include <algorithm>

namespace mva::core::search {

void extend_reference(const Extension& job) {
  const Level& level = job.level;
  std::vector<Cost> bounds(level.size);
  std::vector<Cost> sums(level.size);
  for (std::size_t row = job.begin; row < job.end; ++row) {
    std::fill(bounds.begin(), bounds.end(), job.parents.bounds()[row]);
    for (const std::vector<Level::Term>& mini : level.minis) {
      std::fill(sums.begin(), sums.end(), 0);
      for (const Level::Term& term : mini) {
        std::size_t at = 0;
        for (const Level::Digit& digit : term.digits) {
          const Value value = job.parents.value(row, digit.field);
          at += digit.offsets.empty() ? value * digit.stride : digit.offsets[value];
        }
        if (!term.entries) {
          for (Value value = 0; value < level.size; ++value)
            sums[value] = add(sums[value], term.table.entry(at + term.by_value[value]));
          continue;
        }
        with_lane(level.ceiling, [&]<class Lane>(Lane) {
          const Lane* lanes = static_cast<const Lane*>(term.entries.get()) + at;
          for (Value value = 0; value < level.size; ++value)
            sums[value] = lanes[value] == kForbiddenLane<Lane> ? kForbidden : add(sums[value], lanes[value]);
        });
      }
      const Cost least = *std::min_element(sums.begin(), sums.end());
      for (Value value = 0; value < level.size; ++value)
        bounds[value] = add(bounds[value], without(sums[value], least));
    }
    for (Value value = 0; value < level.size; ++value) {
      if (bounds[value] >= job.cutoff) continue;
      *job.offers.reserve(1) = {bounds[value], static_cast<Word>(row), value};
      ++job.offers.size;
    }
  }
}

void append(Batch& children, const Level& level, const Batch& parents, std::span<const Offers::Offer> offers) {
  const std::size_t first = children.size();
  children.resize(first + offers.size());
  Cost* bounds = children.bounds() + first;
  for (const Offers::Offer& offer : offers) *bounds++ = offer.bound;
  for (int word = 0; word < children.words(); ++word) {
    Word* to = children.column(word) + first;
    const Word weight = word == level.field.word ? Word{1} << level.field.shift : 0;
    if (word >= parents.words()) {
      for (const Offers::Offer& offer : offers) *to++ = offer.value * weight;
      continue;
    }
    const Word* from = parents.column(word);
    for (const Offers::Offer& offer : offers) *to++ = from[offer.parent] + offer.value * weight;
  }
}

}  // namespace mva::core::search
