// A function of sums, such as a capacity or a squared load: a table that has totals in its scope.
#pragma once

#include "model/functions/table.hpp"

namespace mva::core {

/// It is priced and expanded as a table is. Only a view that wants tables of variables has more to do.
struct Sum : CostTable {};

}  // namespace mva::core
