// A small agreement with its parties' files, and its own account of what they cost.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace mva::core::test {

struct PartySpecimen {
  /// By name. Those of a party's own begin with its name and a dot.
  using Values = std::map<std::string, double>;
  struct Formula {
    std::string text;
    std::function<double(const Values&)> value;
  };

  static PartySpecimen draw(std::uint64_t seed);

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
  std::map<std::string, int> sizes;  ///< by variable, whose values count from 0
  std::map<std::string, std::vector<Formula>> contributions;
  std::vector<Formula> costs;
};

}  // namespace mva::core::test
