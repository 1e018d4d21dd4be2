#pragma once

#include <functional>
#include <span>

#include "tables/packed_table.hpp"

namespace mva::core {

/// When a variable will be eliminated; any increasing numbers from 0. It only guides the layout of results.
using Schedule = std::function<int(int variable)>;

inline constexpr int kNoVariable = -1;

/// The sum of `terms`, minimised over `variable` unless that is kNoVariable. The sum itself is never stored.
PackedTable combine(std::span<const PackedTable> terms, int variable, const Schedule& schedule, Resources& resources);

}  // namespace mva::core
