#include "search/batch.hpp"

#include <algorithm>
#include <bit>

#include "base/thresholds.hpp"

namespace mva::core::search {

Field Packing::add(int size) {
  const auto bits = static_cast<int>(std::bit_width(static_cast<Word>(size - 1)));
  if (used_ > 0 && used_ + bits > thresholds.word_bits) {
    ++word_;
    used_ = 0;
  }
  used_ += bits;
  return {word_, bits == 0 ? 0 : used_ - bits, (Word{1} << bits) - 1};
}

Batch::Batch(int words, std::size_t capacity)
    : words_(words),
      capacity_(capacity),
      bounds_(std::make_unique_for_overwrite<Cost[]>(capacity)),
      columns_(std::make_unique_for_overwrite<Word[]>(words * capacity + kOverread)) {}

SharedBatch Batch::root(Cost bound) {
  Batch batch(1, 1);
  batch.resize(1);
  *batch.bounds() = bound;
  *batch.column(0) = 0;
  return std::make_shared<const Batch>(std::move(batch));
}

SharedBatch Batch::only(std::size_t row) const {
  Batch one(words_, 1);
  one.resize(1);
  *one.bounds() = bounds()[row];
  for (int word = 0; word < words_; ++word) *one.column(word) = column(word)[row];
  return std::make_shared<const Batch>(std::move(one));
}

std::size_t Batch::best() const {
  return std::min_element(bounds(), bounds() + size_) - bounds();
}

}  // namespace mva::core::search
