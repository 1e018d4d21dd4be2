// Many partial assignments of the same variables, as columns: a bound for each, and its values packed into words.
#pragma once

#include <memory>
#include <vector>

#include "base/wire.hpp"
#include "tables/cost.hpp"

namespace mva::core::search {

using Word = std::uint32_t;

/// Where a variable's value stands in an assignment.
struct Field {
  int word = 0;
  int shift = 0;
  Word mask = 0;
  MVA_FIELDS(word, shift, mask)
};

/// Gives fields to variables in the order in which they get values, so that early assignments are short.
class Packing {
 public:
  Field add(int size);
  int words() const { return word_ + 1; }

 private:
  int word_ = 0;
  int used_ = 0;
};

class Batch {
 public:
  /// A kernel may read this many words past the last assignment of a column.
  static constexpr std::size_t kOverread = 64;

  static constexpr std::size_t kMostWords = 1 << 20;

  Batch() = default;
  Batch(int words, std::size_t capacity);
  /// The assignment of no variable.
  static std::shared_ptr<const Batch> root(Cost bound);
  static double bytes_for(int words) { return sizeof(Cost) + sizeof(Word) * static_cast<double>(words); }

  int words() const { return words_; }
  std::size_t size() const { return size_; }
  std::size_t room() const { return capacity_ - size_; }
  /// Up to the capacity. The new assignments are left for the caller to write.
  void resize(std::size_t size) { size_ = size; }

  /// No solution that extends an assignment costs less than its bound.
  Cost* bounds() const { return bounds_.get(); }
  Word* column(int word) const { return columns_.get() + word * capacity_; }
  Value value(std::size_t row, Field field) const {
    return static_cast<Value>(column(field.word)[row] >> field.shift & field.mask);
  }
  /// The row with the least bound. There must be one.
  std::size_t best() const;
  std::shared_ptr<const Batch> only(std::size_t row) const;

  template <class Archive>
  void transfer(Archive& archive) {
    std::uint64_t words = words_;
    std::uint64_t size = size_;
    wire::transfer(archive, words);
    if (words > kMostWords) wire::damaged("a batch is too wide");
    archive.length(size, sizeof(Cost) + sizeof(Word) * words);
    if constexpr (Archive::kLoads) {
      *this = Batch(static_cast<int>(words), size);
      size_ = size;
    }
    archive.raw(bounds(), size * sizeof(Cost));
    for (int word = 0; word < words_; ++word) archive.raw(column(word), size * sizeof(Word));
  }

  /// For the trace.
  struct Summary {
    std::size_t assignments;
    MVA_FIELDS(assignments)
  };
  Summary items() const { return {size_}; }

 private:
  int words_ = 0;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
  std::unique_ptr<Cost[]> bounds_;
  std::unique_ptr<Word[]> columns_;
};

using SharedBatch = std::shared_ptr<const Batch>;

}  // namespace mva::core::search
