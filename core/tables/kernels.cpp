// Highway compiles this file once per instruction set.
#include "tables/kernels.hpp"

#include <array>

#include "tables/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tables/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mva::core::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class Lane, class Vector>
HWY_INLINE Vector add_vectors(Vector a, Vector b, [[maybe_unused]] Vector forbidden) {
  if constexpr (sizeof(Lane) == 2) {
    return hn::SaturatedAdd(a, b);
  } else {
    return hn::Min(hn::Add(a, b), forbidden);
  }
}

/// Two vectors at a time share the walk over the row pointers. They may overlap: writing a lane twice is harmless.
template <class Tag, class Lane>
HWY_INLINE void two_vectors(Tag tag, const AddMinimise<Lane>& job, std::size_t first, std::size_t second) {
  const auto forbidden = hn::Set(tag, kForbiddenLane<Lane>);
  auto least_first = forbidden;
  auto least_second = forbidden;
  const Lane* const* row = job.rows;
  for (int v = 0; v < job.values; ++v) {
    auto sum_first = hn::Set(tag, job.constants[v]);
    auto sum_second = sum_first;
    for (int t = 0; t < job.terms; ++t, ++row) {
      sum_first = add_vectors<Lane>(sum_first, hn::LoadU(tag, *row + first), forbidden);
      sum_second = add_vectors<Lane>(sum_second, hn::LoadU(tag, *row + second), forbidden);
    }
    least_first = hn::Min(least_first, sum_first);
    least_second = hn::Min(least_second, sum_second);
  }
  hn::StoreU(least_first, tag, job.out + first);
  hn::StoreU(least_second, tag, job.out + second);
}

template <class Tag, class Lane>
HWY_INLINE bool run_with(Tag tag, const AddMinimise<Lane> job) {
  const std::size_t lanes = hn::Lanes(tag);
  if (job.length < lanes) return false;
  const std::size_t last = job.length - lanes;
  for (std::size_t at = 0; at < job.length; at += 2 * lanes)
    two_vectors(tag, job, HWY_MIN(at, last), HWY_MIN(at + lanes, last));
  return true;
}

template <class Lane>
HWY_INLINE void run(const AddMinimise<Lane>& job) {
  if (!run_with(hn::ScalableTag<Lane>(), job) && !run_with(hn::CappedTag<Lane, 16 / sizeof(Lane)>(), job))
    add_minimise_reference(job);
}

void run16(const AddMinimise<std::uint16_t>& job) {
  run(job);
}
void run32(const AddMinimise<std::uint32_t>& job) {
  run(job);
}
void run64(const AddMinimise<std::int64_t>& job) {
  run(job);
}

}  // namespace mva::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mva::core {

void add_minimise(const AddMinimise<std::uint16_t>& job) {
  MVA_DISPATCH(run16)(job);
}
void add_minimise(const AddMinimise<std::uint32_t>& job) {
  MVA_DISPATCH(run32)(job);
}
void add_minimise(const AddMinimise<std::int64_t>& job) {
  MVA_DISPATCH(run64)(job);
}

}  // namespace mva::core
#endif
