// A small agreement with its parties' files, and its own account of what they cost.
#pragma once

#include <vector>

#include "support/expression.hpp"

namespace mva::core::test {

struct PartySpecimen {
  /// By name. Those of a party's own begin with its name and a dot.
  using Values = Named;

  /// And then what each of so many changes makes of it.
  static std::vector<PartySpecimen> draw(std::uint64_t seed, int changes);

  /// To be minimised; infinite if they break a constraint.
  double price(Values values) const;
  double optimum() const;
  /// The values with their totals.
  Values extend(Values values) const;

  std::vector<std::string> parties;
  std::string agreement;
  std::vector<std::string> files;  ///< by party
  bool maximises = false;
  bool masks = false;
  std::map<std::string, int> sizes;                                        ///< by variable, whose values count from 0
  std::map<std::string, std::map<std::string, Expression>> contributions;  ///< by total and party
  std::vector<Expression> costs;
  std::string change;   ///< that has led to it, without its braces; the texts of the files do not have it
  std::string changer;  ///< a party, or empty for the agreement
};

}  // namespace mva::core::test
