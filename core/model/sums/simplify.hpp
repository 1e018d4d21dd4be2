// Makes a problem's sums as small as their functions allow. No assignment's cost changes.
#pragma once

#include "base/resources.hpp"
#include "model/table_view.hpp"

namespace mva::core {

/// Merges neighbouring values of a total that all its readers treat alike. A total that is only allowed to be at its
/// least, or its greatest, becomes one hard constraint for each term, in `tables` if that reads no total.
void simplify_sums(Sums& sums, std::vector<Function>& tables, const Stop& stop);

}  // namespace mva::core
