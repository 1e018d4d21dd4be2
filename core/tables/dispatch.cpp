#include "tables/dispatch.hpp"

namespace mva::core {
namespace {

/// These are the features that Highway compiles each target for.
InstructionSet detect() {
#if defined(__x86_64__)
  const auto all = [](auto... has) { return (static_cast<bool>(has) && ...); };
  if (!all(__builtin_cpu_supports("sse4.2"), __builtin_cpu_supports("pclmul"), __builtin_cpu_supports("aes")))
    return InstructionSet::baseline;
  if (!all(__builtin_cpu_supports("avx2"), __builtin_cpu_supports("bmi"), __builtin_cpu_supports("bmi2"),
           __builtin_cpu_supports("fma")))
    return InstructionSet::sse4;
  if (!all(__builtin_cpu_supports("avx512f"), __builtin_cpu_supports("avx512vl"), __builtin_cpu_supports("avx512dq"),
           __builtin_cpu_supports("avx512bw")))
    return InstructionSet::avx2;
  return InstructionSet::avx512;
#else
  return InstructionSet::baseline;
#endif
}

}  // namespace

InstructionSet& instruction_set() {
  static InstructionSet chosen = detect();
  return chosen;
}

}  // namespace mva::core
