// The plainest kind of function: a cost for every tuple of its variables.
#pragma once

#include "model/functions/total.hpp"

namespace mva::core {

inline Cost price(const CostTable& table, const Valuation& values) {
  return values.entry_of(table);
}

inline void expand(const CostTable& table, Expansion& out) {
  out.tables.push_back(table);
}

}  // namespace mva::core
