// Chooses among the versions of a function that Highway compiled for several instruction sets. Highway's own chooser is
// in its shared library, whose start-up code calibrates a timer for 5 ms: longer than many whole runs.
// Include this before any Highway header.
#pragma once

#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_AVX3_DL)

namespace mva::core {

enum class InstructionSet { baseline, sse4, avx2, avx512 };

/// The widest that this processor has, unless a test has lowered it.
InstructionSet& instruction_set();

}  // namespace mva::core

#define MVA_DISPATCH(function)                                                                   \
  static constexpr std::array<decltype(&HWY_STATIC_DISPATCH(function)), 4> kVersions{            \
      nullptr, HWY_CHOOSE_SSE4(function), HWY_CHOOSE_AVX2(function), HWY_CHOOSE_AVX3(function)}; \
  const auto version = kVersions[static_cast<int>(instruction_set())];                           \
  (version != nullptr ? version : &HWY_STATIC_DISPATCH(function))
