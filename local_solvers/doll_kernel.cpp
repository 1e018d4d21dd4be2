// Highway compiles this file once per instruction set.
#include "local_solvers/doll_kernel.hpp"

#include <algorithm>
#include <array>

#include "tables/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "local_solvers/doll_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mva::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<std::uint16_t, DollTables::kLanes>;

/// Adds up 16-bit lanes without overflow.
class LaneSum {
 public:
#if HWY_TARGET == HWY_SCALAR
  HWY_INLINE void add(hn::Vec<Tag> lanes) {
    sum_ += hn::GetLane(lanes);
  }
  HWY_INLINE Cost total() const {
    return sum_;
  }

 private:
  Cost sum_ = 0;
#else
  HWY_INLINE LaneSum() : sum_(hn::Zero(Wide())) {}
  HWY_INLINE void add(hn::Vec<Tag> lanes) {
    const auto pairs = hn::BitCast(Wide(), lanes);
    sum_ = hn::Add(sum_, hn::Add(hn::ShiftRight<16>(pairs), hn::And(pairs, hn::Set(Wide(), 0xffff))));
  }
  HWY_INLINE Cost total() const {
    return hn::GetLane(hn::SumOfLanes(Wide(), sum_));
  }

 private:
  using Wide = hn::Repartition<std::uint32_t, Tag>;
  hn::Vec<Wide> sum_;
#endif
};

/// `kValues` is the number of values if it is known when compiling, or 0.
template <int kValues>
class Searcher {
 public:
  explicit Searcher(const DollSearch& search)
      : search_(search),
        tables_(search.tables),
        width_(tables_.width),
        cutoff_(search.cutoff),
        assigned_(tables_.variables),
        fields_(tables_.field_size() * (tables_.variables + 1)),
        mask_(2 * width_) {
    std::fill_n(mask_.begin(), width_, DollTables::kForbiddenLane);
    std::copy_n(search.field, tables_.field_size(), &fields_[tables_.field_size() * search.first]);
  }

  void descend(int variable, Cost so_far) {
    if (++nodes_ % 4096 == 0) search_.stop.check();
    const std::uint16_t* field = &fields_[values() * width_ * variable];
    const std::uint16_t* effects = &tables_.effects[values() * values() * width_ * variable];
    const std::size_t later = tables_.variables - 1 - variable;
    const Cost* own = &tables_.own[values() * variable];
    const Cost doll = tables_.dolls[variable + 1];

    // A child is its bound and its value in one number, so that sorting children is sorting numbers.
    std::array<Cost, kValues == 0 ? DollTables::kMostValues : kValues> children{};
    for (std::size_t a = 0; a < values(); ++a) {
      const std::uint16_t felt = field[a * width_ + later];
      const Cost bound = so_far + own[a] + felt + doll + least_sum(field, effects + a * values() * width_, later);
      children[a] = (felt == DollTables::kForbiddenLane ? DollTables::kHuge : bound) * DollTables::kMostValues +
                    static_cast<Cost>(a);
    }
    if (const std::size_t depth = variable - search_.first; depth < search_.fixed.size()) {
      children[0] = children[search_.fixed[depth]];
      std::fill(children.begin() + 1, children.end(), INT64_MAX);
    }
    for (std::size_t end = values() - 1; end > 0; --end) {
      for (std::size_t a = 0; a < end; ++a) {
        const Cost low = std::min(children[a], children[a + 1]);
        children[a + 1] = std::max(children[a], children[a + 1]);
        children[a] = low;
      }
    }

    for (std::size_t rank = 0; rank < values(); ++rank) {
      if (children[rank] >= std::min(cutoff_, search_.shared.load(std::memory_order_relaxed)) * DollTables::kMostValues)
        return;
      const auto a = static_cast<std::size_t>(children[rank] & (DollTables::kMostValues - 1));
      const Cost total = so_far + own[a] + field[a * width_ + later];
      assigned_[variable] = static_cast<Value>(a);
      if (later == 0) {
        cutoff_ = search_.found(assigned_.data(), total);
      } else if (pass_on(field, effects + a * values() * width_, later, &fields_[values() * width_ * (variable + 1)])) {
        descend(variable + 1, total);
      }
    }
  }

 private:
  HWY_INLINE std::size_t values() const { return kValues == 0 ? tables_.values : kValues; }
  HWY_INLINE hn::Vec<Tag> only_later(hn::Vec<Tag> lanes, std::size_t later, std::size_t at) const {
    return hn::And(lanes, hn::LoadU(Tag(), &mask_[width_ - later + at]));
  }
  HWY_INLINE hn::Vec<Tag> sum_at(const std::uint16_t* field, const std::uint16_t* effect, std::size_t at) const {
    return hn::SaturatedAdd(hn::LoadU(Tag(), field + at), hn::LoadU(Tag(), effect + at));
  }

  /// The sum, over the later variables, of the least that each would add.
  HWY_INLINE Cost least_sum(const std::uint16_t* field, const std::uint16_t* effect, std::size_t later) const {
    LaneSum sum;
    for (std::size_t at = 0; at < later; at += hn::Lanes(Tag())) {
      auto least = sum_at(field, effect, at);
      for (std::size_t b = 1; b < values(); ++b) least = hn::Min(least, sum_at(field, effect, b * width_ + at));
      sum.add(only_later(least, later, at));
    }
    return sum.total();
  }

  /// Writes the next field. Returns false if it leaves some variable no value.
  HWY_INLINE bool pass_on(const std::uint16_t* field, const std::uint16_t* effect, std::size_t later,
                          std::uint16_t* next) const {
    const auto forbidden = hn::Set(Tag(), DollTables::kForbiddenLane);
    auto worst = hn::Zero(Tag());
    for (std::size_t at = 0; at < later; at += hn::Lanes(Tag())) {
      auto least = forbidden;
      for (std::size_t b = 0; b < values(); ++b) {
        const auto lanes = sum_at(field, effect, b * width_ + at);
        hn::StoreU(lanes, Tag(), next + b * width_ + at);
        least = hn::Min(least, lanes);
      }
      worst = hn::Max(worst, only_later(least, later, at));
    }
    return hn::AllFalse(Tag(), hn::Eq(worst, forbidden));
  }

  const DollSearch& search_;
  const DollTables& tables_;
  std::size_t width_;
  Cost cutoff_;
  std::uint64_t nodes_ = 0;
  std::vector<Value> assigned_;
  std::vector<std::uint16_t> fields_;  // one per depth
  std::vector<std::uint16_t> mask_;
};

void run_dolls(const DollSearch& search) {
  switch (search.tables.values) {
    case 2:
      return Searcher<2>(search).descend(search.first, search.base);
    case 3:
      return Searcher<3>(search).descend(search.first, search.base);
    case 4:
      return Searcher<4>(search).descend(search.first, search.base);
    default:
      return Searcher<0>(search).descend(search.first, search.base);
  }
}

}  // namespace mva::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mva::core {

void run_doll_search(const DollSearch& search) {
  MVA_DISPATCH(run_dolls)(search);
}

}  // namespace mva::core
#endif
