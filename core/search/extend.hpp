// The inner loop of a search in batches: every value of one variable, for each of many assignments.
#pragma once

#include <algorithm>

#include "search/level.hpp"

namespace mva::core::search {

/// Extensions that are not yet written out as assignments.
struct Offers {
  struct Offer {
    Cost bound;
    Word parent;  ///< its row
    Value value;
    auto operator<=>(const Offer&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm of clang-tidy 14
  };

  /// Returns where the next `more` can be written.
  Offer* reserve(std::size_t more) {
    if (size + more > capacity) {
      const auto old = std::exchange(space, std::make_unique_for_overwrite<Offer[]>(capacity = 2 * (size + more)));
      std::copy_n(old.get(), size, space.get());
    }
    return space.get() + size;
  }
  std::span<Offer> all() const { return {space.get(), size}; }

  std::unique_ptr<Offer[]> space;
  std::size_t capacity = 0;
  std::size_t size = 0;
};

struct Extension {
  const Level& level;
  const Batch& parents;
  std::size_t begin;
  std::size_t end;
  Cost cutoff;
  Offers& offers;
};

/// Adds the extensions whose bound is below the cutoff, in no particular order.
void extend(const Extension& job);
/// The definition, against which the vector versions are tested and timed.
void extend_reference(const Extension& job);

/// Writes the offers into `children`, which has room for them.
void append(Batch& children, const Level& level, const Batch& parents, std::span<const Offers::Offer> offers);

}  // namespace mva::core::search
