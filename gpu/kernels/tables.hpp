// Adding and minimising tables, and extending partial assignments. Both read a table's costs for a few values at a time
// into registers, in whatever lanes it has, so no sum is ever stored and no table is widened.
#pragma once

#include "base/random.hpp"
#include "tables/kernels.hpp"

namespace mva::core::gpu {

inline constexpr int kFew = 4;

struct Lanes {
  void* entries;
  int bytes;

  MVA_HOST_DEVICE Cost read(std::int64_t at) const {
    return bytes == 2 ? read_as<std::uint16_t>(at) : bytes == 4 ? read_as<std::uint32_t>(at) : read_as<Cost>(at);
  }
  MVA_HOST_DEVICE void write(std::int64_t at, Cost cost) const {
    bytes == 2   ? write_as<std::uint16_t>(at, cost)
    : bytes == 4 ? write_as<std::uint32_t>(at, cost)
                 : write_as<Cost>(at, cost);
  }

  template <class Lane>
  MVA_HOST_DEVICE Cost read_as(std::int64_t at) const {
    const Lane lane = static_cast<const Lane*>(entries)[at];
    return lane == kForbiddenLane<Lane> ? kForbidden : static_cast<Cost>(lane);
  }
  template <class Lane>
  MVA_HOST_DEVICE void write_as(std::int64_t at, Cost cost) const {
    static_cast<Lane*>(entries)[at] = cost >= kForbidden ? Lane{kForbiddenLane<Lane>} : static_cast<Lane>(cost);
  }
};

/// Sums for the values from `first` on. Those past the last value start, and so stay, forbidden.
struct Few {
  MVA_HOST_DEVICE Few(int first_value, int values) : first(first_value), left(values - first_value) {
    for (int k = 0; k < kFew; ++k) sums[k] = k < left ? 0 : kForbidden;
  }
  MVA_HOST_DEVICE void add_table(Lanes table, std::int64_t at, const std::int64_t* by_value) {
    for (int k = 0; k < kFew; ++k) {
      if (k < left) sums[k] = add(sums[k], table.read(at + by_value[first + k]));
    }
  }
  MVA_HOST_DEVICE Cost least(Cost so_far) const {
    for (const Cost sum : sums) so_far = sum < so_far ? sum : so_far;
    return so_far;
  }

  int first;
  int left;
  Cost sums[kFew];
};

/// An index into the result has three digits, each for some of its axes, so a thread divides twice however many axes
/// there are.
struct CombineTables {
  struct Term {
    Lanes table;
    const std::int64_t* offsets;  ///< by value, then by inner, middle and outer digit
  };
  const Term* terms;
  int term_count;
  int values;
  std::uint32_t inner;
  std::uint32_t middle;
  std::uint32_t first;
  std::uint32_t end;
  Lanes result;
};

template <class Block>
MVA_HOST_DEVICE void run_kernel(const Block& block, const CombineTables& job) {
  const std::uint32_t index = job.first + static_cast<std::uint32_t>(block.index()) * block.threads() + block.thread();
  if (index >= job.end) return;
  const std::uint32_t rest = index / job.inner;
  const std::uint32_t inner = job.values + index % job.inner;
  const std::uint32_t middle = job.values + job.inner + rest % job.middle;
  const std::uint32_t outer = job.values + job.inner + job.middle + rest / job.middle;
  Cost least = kForbidden;
  for (int first = 0; first < job.values; first += kFew) {
    Few few(first, job.values);
    for (int t = 0; t < job.term_count; ++t) {
      const CombineTables::Term term = job.terms[t];
      few.add_table(term.table, term.offsets[inner] + term.offsets[middle] + term.offsets[outer], term.offsets);
    }
    least = few.least(least);
  }
  job.result.write(index, least);
}

/// search::Level, in plain arrays.
struct FlatLevel {
  struct Digit {
    int word;
    int shift;
    std::uint32_t mask;
    std::uint32_t stride;
    const std::uint32_t* offsets;  ///< null unless values are merged
  };
  struct Term {
    Lanes table;
    const std::int64_t* by_value;
    int first_digit;
    int end_digit;
  };
  const Digit* digits;
  const Term* terms;
  const int* first_term;  ///< by mini-bucket, and one past the last
  int minis;
  int size;
  int word;  ///< these two of the variable's field
  int shift;
};

/// search::Batch, in plain arrays.
struct Columns {
  Cost* bounds;
  std::uint32_t* columns;
  std::int64_t capacity;
  int words;

  MVA_HOST_DEVICE std::uint32_t& at(int word, std::int64_t row) const { return columns[word * capacity + row]; }
};

/// All that the host reads after a step.
struct Tally {
  std::uint64_t rows;  ///< that the children would have, if there were room for all
  Cost least;          ///< of the new ones' bounds
};

/// A thread for each parent.
struct ExtendBatch {
  FlatLevel level;
  Columns parents;
  std::int64_t first;
  std::int64_t end;
  Cost cutoff;
  int part;  ///< these two of a search::Share
  int parts;
  bool as_offers;  ///< a child's two words are its parent's row and its value
  Columns children;
  Tally* tally;

  MVA_HOST_DEVICE void add_terms(Few& few, std::int64_t row, int first_term, int end_term) const {
    for (int t = first_term; t < end_term; ++t) {
      const FlatLevel::Term term = level.terms[t];
      std::uint32_t at = 0;
      for (int d = term.first_digit; d < term.end_digit; ++d) {
        const FlatLevel::Digit digit = level.digits[d];
        const std::uint32_t value = parents.at(digit.word, row) >> digit.shift & digit.mask;
        at += digit.offsets != nullptr ? digit.offsets[value] : value * digit.stride;
      }
      few.add_table(term.table, at, term.by_value);
    }
  }

  /// As Frontier::keep_own decides it.
  MVA_HOST_DEVICE bool is_own(std::int64_t row, int value) const {
    if (parts == 1) return true;
    std::uint64_t hash = value;
    for (int word = 0; word < parents.words; ++word) hash = mix(hash, parents.at(word, row));
    return static_cast<int>(hash % parts) == part;
  }

  MVA_HOST_DEVICE void write(std::int64_t child, Cost bound, std::int64_t row, std::uint32_t value) const {
    children.bounds[child] = bound;
    for (int word = 0; word < children.words; ++word) {
      children.at(word, child) = as_offers ? (word == 0 ? static_cast<std::uint32_t>(row) : value)
                                           : (word < parents.words ? parents.at(word, row) : 0) +
                                                 (word == level.word ? value << level.shift : 0);
    }
  }
};

/// A child pays the sum of all tables, less the least of each mini-bucket.
template <class Block>
MVA_HOST_DEVICE void run_kernel(const Block& block, const ExtendBatch& job) {
  const FlatLevel& level = job.level;
  const std::int64_t row = job.first + std::int64_t{block.index()} * block.threads() + block.thread();
  if (row >= job.end || job.parents.bounds[row] >= job.cutoff) return;
  Cost leasts = 0;
  Few totals(0, level.size);  // those of the first few values come with the minima
  for (int mini = 0; mini < level.minis; ++mini) {
    Cost least = kForbidden;
    for (int first = 0; first < level.size; first += kFew) {
      Few few(first, level.size);
      job.add_terms(few, row, level.first_term[mini], level.first_term[mini + 1]);
      least = few.least(least);
      for (int k = 0; k < kFew; ++k) totals.sums[k] = add(totals.sums[k], first == 0 ? few.sums[k] : 0);
    }
    if (least >= kForbidden) return;
    leasts += least;
  }
  for (int first = 0; first < level.size; first += kFew) {
    if (first > 0) {
      totals = Few(first, level.size);
      job.add_terms(totals, row, 0, level.first_term[level.minis]);
    }
    int survivors = 0;
    for (int k = 0; k < kFew; ++k) {
      const Cost bound = add(job.parents.bounds[row], without(totals.sums[k], leasts));
      const bool stays = bound < job.cutoff && job.is_own(row, first + k);
      totals.sums[k] = stays ? bound : kForbidden;
      survivors += stays ? 1 : 0;
    }
    if (survivors == 0) continue;
    auto child = static_cast<std::int64_t>(block.fetch_add(&job.tally->rows, survivors));
    if (child + survivors > job.children.capacity) continue;
    if (const Cost least = totals.least(kForbidden); least < block.load(&job.tally->least))
      block.store_min(&job.tally->least, least);
    for (int k = 0; k < kFew; ++k) {
      if (totals.sums[k] < kForbidden) job.write(child++, totals.sums[k], row, first + k);
    }
  }
}

}  // namespace mva::core::gpu
