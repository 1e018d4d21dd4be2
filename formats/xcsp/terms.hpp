#pragma once

#include "formats/python/object.hpp"
#include "model/builder.hpp"

namespace mva::core::python {
class Tracer;
}

namespace mva::core::xcsp {

/// An integer stands for itself, and a fraction for the bits of its double.
std::optional<std::int64_t> code_of(std::string_view number);

/// A domain of such codes, searchable by value.
class Integers {
 public:
  /// `fractions` are the codes that are no integers.
  Integers(std::vector<std::int64_t> values, Place place, const std::unordered_set<std::int64_t>& fractions = {});

  /// Fails if it has fractions, which only relations can take.
  void expect_whole(Place place) const;
  const Domain& domain() const { return domain_; }
  const std::vector<std::int64_t>& values() const { return values_; }
  /// kNoValue if `number` is not in the domain.
  Value find(std::int64_t number) const {
    if (!places_.empty()) return search(number);
    return number >= values_.front() && number <= values_.back() ? static_cast<Value>(number - values_.front())
                                                                 : kNoValue;
  }

 private:
  Value search(std::int64_t number) const;

  std::vector<std::int64_t> values_;
  std::unordered_map<std::int64_t, Value> places_;  // empty for a plain range
  Domain domain_;
  bool whole_;
};

/// A variable or an integer, as a constraint's parameters name them.
struct Term {
  int variable = -1;
  std::shared_ptr<const Integers> integers;

  static Term constant(std::int64_t number) {
    return {-1, std::make_shared<const Integers>(std::vector{number}, Place{})};
  }
};

using Rule = std::function<Amount(std::span<const std::int64_t> numbers)>;

/// Adds the function that `rule` computes from the numbers that `terms` stand for.
void add_rule(ProblemBuilder& builder, const std::string& name, std::vector<Term> terms, Place place, Rule rule);

class Formula;
/// Like add_rule(), but a large function is taken apart.
void add_formula(ProblemBuilder& builder, const std::string& name, std::vector<Term> terms, Place place,
                 const std::shared_ptr<const Formula>& formula);

python::Object traced_require(python::Tracer& tracer, const python::Object& holds);

inline Amount require(bool holds) {
  return holds ? Amount{} : Amount::forbidden();
}

}  // namespace mva::core::xcsp
