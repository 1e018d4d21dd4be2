// Highway compiles this file once per instruction set.
//
// An assignment's costs for all values take one or more blocks of 16 bytes, each in a plane of its own. Only loading
// them from the tables goes block by block; indices, minima and comparisons are computed in full vectors.
#include <array>
#include <bit>

#include "search/extend.hpp"
#include "tables/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "search/extend_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mva::core::search::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET == HWY_SCALAR
void run(const Extension& job) {
  extend_reference(job);
}
#else

template <class Lane>
class Kernel {
 public:
  HWY_INLINE explicit Kernel(const Extension& job)
      : job_(job),
        planes_((job.level.size + kBlock - 1) / kBlock),
        rows_(HWY_MAX(kRowsPerMask, kMostRows / planes_ / kRowsPerMask * kRowsPerMask)) {
    // Only a large domain needs more than the stack holds.
    if (rows_ * planes_ > kMostRows) large_.resize(2 * rows_ * planes_ * kBlock);
    sums_ = large_.empty() ? small_ : large_.data();
    totals_ = sums_ + rows_ * planes_ * kBlock;
  }

  HWY_INLINE void run() {
    for (first_ = job_.begin; first_ < job_.end; first_ += rows_) {
      count_ = HWY_MIN(rows_, job_.end - first_);
      lanes_ = (count_ + kRowsPerMask - 1) / kRowsPerMask * kRowsPerMask * kBlock;
      start_totals();
      for (const std::vector<Level::Term>& mini : job_.level.minis) {
        add_up(mini);
        pay();
      }
      emit();
    }
  }

 private:
  static constexpr std::size_t kBlock = 16 / sizeof(Lane);
  static constexpr std::size_t kRowsPerMask = 64 / kBlock;
  static constexpr std::size_t kMostRows = 256;
  static constexpr Lane kOut = kForbiddenLane<Lane>;
  static constexpr hn::Full128<Lane> kNarrow{};
  static constexpr hn::ScalableTag<Lane> kWide{};

  template <class Tag, class Vector>
  static HWY_INLINE Vector plus([[maybe_unused]] Tag tag, Vector a, Vector b) {
    if constexpr (sizeof(Lane) == 2) {
      return hn::SaturatedAdd(a, b);
    } else {
      return hn::Min(hn::Add(a, b), hn::Set(tag, kOut));
    }
  }

  /// In every lane, the least of its block.
  template <class Vector>
  static HWY_INLINE Vector least_of_block(Vector v) {
    const hn::Repartition<std::uint32_t, decltype(kWide)> words;
    v = hn::Min(v, hn::BitCast(kWide, hn::Shuffle1032(hn::BitCast(words, v))));
    if constexpr (sizeof(Lane) <= 4) v = hn::Min(v, hn::BitCast(kWide, hn::Shuffle2301(hn::BitCast(words, v))));
    if constexpr (sizeof(Lane) == 2) v = hn::Min(v, hn::BitCast(kWide, hn::RotateRight<16>(hn::BitCast(words, v))));
    return v;
  }

  Lane* plane(Lane* all, std::size_t number) const { return all + number * rows_ * kBlock; }

  /// A total starts so high that it saturates just when the bound reaches the cutoff.
  HWY_INLINE void start_totals() {
    const Cost* bounds = job_.parents.bounds() + first_;
    const Cost cutoff = job_.cutoff;
    Lane* totals = totals_;
    const std::size_t rows = count_;
    for (std::size_t row = 0; row < rows; ++row) {
      const Cost start = kOut - HWY_MIN(HWY_MAX(cutoff - bounds[row], Cost{0}), Cost{kOut});
      bases_[row] = bounds[row] - start;
      hn::StoreU(hn::Set(kNarrow, static_cast<Lane>(start)), kNarrow, totals + row * kBlock);
    }
    for (std::size_t at = rows * kBlock; at < lanes_; at += kBlock)
      hn::StoreU(hn::Set(kNarrow, kOut), kNarrow, totals + at);
    for (std::size_t p = 0; p < planes_; ++p) {
      if (p > 0) std::copy_n(totals, lanes_, plane(totals, p));
      std::fill(plane(sums_, p) + rows * kBlock, plane(sums_, p) + lanes_, Lane{0});
    }
  }

  HWY_INLINE void find(const Level::Term& term, Word* HWY_RESTRICT index) const {
    const hn::ScalableTag<Word> tag;
    const std::size_t rows = count_;
    for (std::size_t row = 0; row < rows; row += hn::Lanes(tag)) hn::StoreU(hn::Zero(tag), tag, index + row);
    for (const Level::Digit& digit : term.digits) {
      const Field field = digit.field;
      const Word* words = job_.parents.column(field.word) + first_;
      if (!digit.offsets.empty()) {
        const Word* offsets = digit.offsets.data();
        for (std::size_t row = 0; row < rows; ++row) index[row] += offsets[words[row] >> field.shift & field.mask];
        continue;
      }
      const auto mask = hn::Set(tag, field.mask);
      const auto stride = hn::Set(tag, digit.stride);
      for (std::size_t row = 0; row < rows; row += hn::Lanes(tag)) {
        const auto values = hn::And(hn::ShiftRightSame(hn::LoadU(tag, words + row), field.shift), mask);
        hn::StoreU(hn::Add(hn::LoadU(tag, index + row), hn::Mul(values, stride)), tag, index + row);
      }
    }
  }

  template <int kTerms, bool kFirst>
  HWY_INLINE void add_terms(const Level::Term* terms) {
    for (int t = 0; t < kTerms; ++t) find(terms[t], indices_[t]);
    const std::size_t rows = count_;
    for (std::size_t p = 0; p < planes_; ++p) {
      const Lane* a = static_cast<const Lane*>(terms[0].entries.get()) + p * kBlock;
      const Lane* b = static_cast<const Lane*>(terms[kTerms - 1].entries.get()) + p * kBlock;
      Lane* sums = plane(sums_, p);
      for (std::size_t row = 0; row < rows; ++row) {
        auto sum = hn::LoadU(kNarrow, a + indices_[0][row]);
        if constexpr (kTerms == 2) sum = plus(kNarrow, sum, hn::LoadU(kNarrow, b + indices_[1][row]));
        if constexpr (!kFirst) sum = plus(kNarrow, sum, hn::LoadU(kNarrow, sums + row * kBlock));
        hn::StoreU(sum, kNarrow, sums + row * kBlock);
      }
    }
  }

  template <class From>
  HWY_INLINE void add_scattered(const Level::Term& term) {
    find(term, indices_[0]);
    const auto least = static_cast<From>(term.least);
    const std::size_t rows = count_;
    for (std::size_t value = 0; value < term.by_value.size(); ++value) {
      const From* entries = term.table.lanes<From>() + term.by_value[value];
      Lane* sums = plane(sums_, value / kBlock) + value % kBlock;
      for (std::size_t row = 0; row < rows; ++row) {
        const From entry = entries[indices_[0][row]];
        const Lane lane = entry == kForbiddenLane<From> ? kOut : static_cast<Lane>(entry - least);
        sums[row * kBlock] = add_lanes(sums[row * kBlock], lane);
      }
    }
  }

  HWY_INLINE void add_up(const std::vector<Level::Term>& terms) {
    for (std::size_t p = 0; p < planes_ && !terms[0].entries; ++p)
      std::fill_n(plane(sums_, p), count_ * kBlock, Lane{0});
    for (std::size_t t = 0; t < terms.size(); ++t) {
      const Level::Term& term = terms[t];
      if (!term.entries) {
        const std::size_t bytes = lane_bytes(term.table.ceiling());
        bytes == 2   ? add_scattered<std::uint16_t>(term)
        : bytes == 4 ? add_scattered<std::uint32_t>(term)
                     : add_scattered<std::int64_t>(term);
      } else if (t + 1 < terms.size() && terms[t + 1].entries) {
        t++ == 0 ? add_terms<2, true>(&term) : add_terms<2, false>(&term);
      } else {
        t == 0 ? add_terms<1, true>(&term) : add_terms<1, false>(&term);
      }
    }
  }

  /// Adds each sum, less its least value, to the totals.
  HWY_INLINE void pay() {
    // The last block runs past the variable's values.
    HWY_ALIGN Lane past[kBlock];
    for (std::size_t i = 0; i < kBlock; ++i)
      past[i] = (planes_ - 1) * kBlock + i < std::size_t(job_.level.size) ? 0 : kOut;
    const auto padding = hn::LoadDup128(kWide, past);
    const auto out = hn::Set(kWide, kOut);
    const std::size_t last = planes_ - 1;
    const std::size_t apart = rows_ * kBlock;
    const Lane* sums = sums_;
    Lane* totals = totals_;
    for (std::size_t at = 0, lanes = lanes_; at < lanes; at += hn::Lanes(kWide)) {
      const auto padded = hn::Or(hn::LoadU(kWide, sums + last * apart + at), padding);
      auto least = padded;
      for (std::size_t p = 0; p < last; ++p) least = hn::Min(least, hn::LoadU(kWide, sums + p * apart + at));
      least = least_of_block(least);
      for (std::size_t p = 0; p <= last; ++p) {
        const auto sum = p == last ? padded : hn::LoadU(kWide, sums + p * apart + at);
        const auto payment = hn::IfThenElse(hn::Eq(sum, out), out, hn::Sub(sum, least));
        Lane* total = totals + p * apart + at;
        hn::StoreU(plus(kWide, hn::LoadU(kWide, total), payment), kWide, total);
      }
    }
  }

  HWY_INLINE void emit() {
    Offers::Offer* const begin = job_.offers.reserve(count_ * job_.level.size);
    Offers::Offer* next = begin;
    const auto out = hn::Set(kWide, kOut);
    const std::size_t first = first_;
    for (std::size_t p = 0; p < planes_; ++p) {
      const Lane* totals = plane(totals_, p);
      for (std::size_t at = 0, lanes = lanes_; at < lanes; at += 64) {
        std::uint64_t open = 0;
        for (std::size_t i = 0; i < 64; i += hn::Lanes(kWide)) {
          std::uint64_t bits = 0;
          hn::StoreMaskBits(kWide, hn::Ne(hn::LoadU(kWide, totals + at + i), out),
                            reinterpret_cast<std::uint8_t*>(&bits));
          open |= bits << i;
        }
        for (; open != 0; open &= open - 1) {
          const std::size_t lane = at + std::countr_zero(open);
          *next++ = {bases_[lane / kBlock] + static_cast<Cost>(totals[lane]), static_cast<Word>(first + lane / kBlock),
                     static_cast<Value>(p * kBlock + lane % kBlock)};
        }
      }
    }
    job_.offers.size += next - begin;
  }

  const Extension& job_;
  std::size_t planes_;
  std::size_t rows_;       // at a time
  std::size_t first_ = 0;  // these three of the rows in hand
  std::size_t count_ = 0;
  std::size_t lanes_ = 0;
  Lane* sums_;
  Lane* totals_;
  std::vector<Lane> large_;
  HWY_ALIGN Lane small_[2 * kMostRows * kBlock];
  HWY_ALIGN Word indices_[2][kMostRows];
  Cost bases_[kMostRows];
};

void run(const Extension& job) {
  if (job.level.minis.empty()) return extend_reference(job);  // nothing would mark the lanes past its values
  const std::size_t bytes = lane_bytes(job.level.ceiling);
  if (bytes == 2) return Kernel<std::uint16_t>(job).run();
  if (bytes == 4) return Kernel<std::uint32_t>(job).run();
  Kernel<std::int64_t>(job).run();
}
#endif

}  // namespace mva::core::search::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mva::core::search {

void extend(const Extension& job) {
  MVA_DISPATCH(run)(job);
}

}  // namespace mva::core::search
#endif
