// Lifted cover cuts for a knapsack (Gu, Nemhauser and Savelsbergh 1998).
//
// Of some items that do not fit together, one must stay out. Each other item then gets the largest factor that keeps
// this true, which a dynamic program finds in integers. Floating point only chooses the items and their order.
#pragma once

#include "base/random.hpp"
#include "schedule/linear_model.hpp"

namespace mva::core::schedule {

/// A row that every solution keeps to, and that these shares of the columns break. It makes a few random attempts.
std::optional<Row> cover_cut(const Knapsack& knapsack, std::span<const double> shares, Random& random);

}  // namespace mva::core::schedule
