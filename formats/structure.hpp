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
};

/// Returns false if it should be one table instead: it is small and has no sum, or it has no structure but fits. Fails
/// if it does not fit, and names the part that is in the way. A python::Error of the formula is left to the caller.
bool add_structure(ProblemBuilder& builder, const Traceable& formula);

}  // namespace mva::core
