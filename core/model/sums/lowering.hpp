// Says with auxiliary variables and small tables what a problem's sums say, so that every algorithm can solve it.
//
// Each agent adds up its own terms, one at a time, in private auxiliary variables. Only its subtotal, or the running
// total, goes to the next agent. A total with many values is added in digits, with carries. Every auxiliary variable is
// a function of variables before it, which a hard constraint enforces, so assignments and their costs stay one to one.
// Amounts from the last class on are merged: terms are never negative, so no later term can bring the total back below
// it.
#pragma once

#include "base/resources.hpp"
#include "model/table_view.hpp"

namespace mva::core {

/// Returns false, and changes nothing, if that needs tables of more than `most_entries` in all. An auxiliary variable
/// counts as 200. If the variables have no owners, neither have the auxiliary variables.
bool lower_sums(TableView& view, double most_entries, const Stop& stop);

/// False if so many terms of totals could never fit.
bool may_lower(double terms, double most_entries);

/// The most that is ever worth it, and the error when even that does not do.
inline constexpr double kMostLoweredEntries = 6e7;
std::string too_large_to_lower(std::string_view what);

}  // namespace mva::core
