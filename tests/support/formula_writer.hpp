// Seeded Python formulas over the variables x0, x1, ..., which do with sums all that users do, and some more.
#pragma once

#include <string>

#include "support/dice.hpp"

namespace mva::core::test {

/// `term` is formatted with each variable's number, and a weight from 1 to 11.
std::string each_of(int variables, const std::string& term, const std::string& between);
/// A pyDCOP problem with this one function, in which three agents take turns to own the variables.
std::string over_variables(int variables, const std::string& values, const std::string& function);

std::string draw_formula(std::uint64_t seed, int variables);

}  // namespace mva::core::test
