// Adds a formula over many variables to a problem as small tables and totals; see python/tracer.hpp.
#pragma once

#include "formats/python/tracer.hpp"
#include "model/builder.hpp"

namespace mva::core {

struct Traceable {
  std::string name;
  Place place;
  std::vector<int> scope;
  std::string_view text;
  /// May be called several times. It throws as a tracer does.
  std::function<python::Object(python::Tracer&)> trace;
  /// Throws python::Error for what is no cost.
  std::function<Amount(const python::Object&)> amount_of;
  /// Without its name and place.
  std::function<Formula()> as_written;
  bool wants_terms = false;  ///< however small it is
};

/// A formula that has been taken apart. It numbers its totals from 0.
struct FormulaParts {
  struct Term {
    std::vector<int> scope;
    std::shared_ptr<const std::vector<Amount>> costs;
  };
  Formula written;
  std::vector<Term> terms;
  std::vector<Total> totals;

  /// Calls `visit` with each scope of its terms and of its totals' terms.
  template <class Visit>
  void for_each_scope(Visit&& visit) {
    for (Term& term : terms) visit(term.scope);
    for (Total& total : totals) std::ranges::for_each(total.terms, visit, &CostTable::scope);
  }
};

/// Returns the formula's number.
int add_parts(ProblemBuilder& builder, FormulaParts parts, Place place);

/// Returns false if it should be one table instead: it is small and has no sum, or it has no structure but fits. Fails
/// if it does not fit, and names the part that is in the way. A python::Error of the formula is left to the caller.
/// `added` gets a copy of the parts, if those are all that was added.
bool add_structure(ProblemBuilder& builder, const Traceable& formula, std::optional<FormulaParts>* added = nullptr);

}  // namespace mva::core
