// Integer arithmetic that is empty where it would overflow.
#pragma once

#include <cstdint>
#include <optional>

namespace mva::core {

inline std::optional<std::int64_t> checked_add(std::int64_t a, std::int64_t b) {
  return __builtin_add_overflow(a, b, &a) ? std::nullopt : std::optional(a);
}

inline std::optional<std::int64_t> checked_subtract(std::int64_t a, std::int64_t b) {
  return __builtin_sub_overflow(a, b, &a) ? std::nullopt : std::optional(a);
}

inline std::optional<std::int64_t> checked_multiply(std::int64_t a, std::int64_t b) {
  return __builtin_mul_overflow(a, b, &a) ? std::nullopt : std::optional(a);
}

/// `exponent` is not negative.
inline std::optional<std::int64_t> checked_power(std::int64_t base, std::int64_t exponent) {
  if (base >= -1 && base <= 1) return exponent == 0 ? 1 : exponent % 2 == 1 ? base : base * base;
  std::optional<std::int64_t> result = 1;
  for (; exponent > 0 && result; --exponent) result = checked_multiply(*result, base);
  return result;
}

}  // namespace mva::core
