// What an input may ask for. docs/formats.md lists these; each is checked before the memory is allocated.
#pragma once

#include <cstddef>

namespace mva::core::limits {

inline constexpr std::size_t kFileBytes = std::size_t{256} << 20;  // also after decompression
inline constexpr int kNesting = 200;
inline constexpr std::size_t kAliasedNodes = 10'000'000;
inline constexpr int kDomainSize = 1'000'000;
inline constexpr double kListedValues = 5e6;    // in all domains together
inline constexpr double kVariableValues = 5e7;  // of all variables together
inline constexpr double kTableEntries = 1 << 25;
inline constexpr double kAllEntries = 1 << 28;
inline constexpr std::size_t kFunctions = 5'000'000;

}  // namespace mva::core::limits
