// A small problem and a series of changes to it, with its own account of what each leaves.
#pragma once

#include <optional>
#include <vector>

#include "support/expression.hpp"

namespace mva::core::test {

struct ChangingSpecimen {
  struct Declared {
    std::string domain;
    std::string agent;
    std::optional<Expression> cost = {};
    std::optional<int> fixed = {};
  };
  /// A function of the sum of some terms, or tasks that must not overlap.
  struct Rule {
    enum class Form { plain, at_most, at_least, distance, square, apart };
    Form form = Form::plain;
    std::vector<Expression> terms = {};  ///< or starts
    int limit = 0;                       ///< or the duration
  };

  enum class Kind {
    any,
    given,  ///< such changes as a problem of another format can take
    costs,  ///< only of single variables, so that agents keep the most
  };
  static std::vector<ChangingSpecimen> draw(std::uint64_t seed, int changes, Kind kind);

  /// To be minimised; infinite if they break a constraint.
  double price(Named values) const;
  /// With a charge for each variable that differs from `plan`.
  double optimum(const Named& plan, double charge) const;

  std::string text;         ///< the file, or the change that has led here
  bool is_refused = false;  ///< that change, so the rest is as it was before
  bool maximises = false;
  std::map<std::string, std::vector<int>> domains;
  Named externals;
  std::map<std::string, Declared> variables;
  std::map<std::string, Rule> constraints;
};

/// Variables that `plan` lacks do not count.
int differences(const Named& plan, const Named& values);

}  // namespace mva::core::test
