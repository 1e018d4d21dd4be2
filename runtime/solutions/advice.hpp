// What a result says beyond its solution: why there is none, the nearest to one, and others.
#pragma once

#include "model/problem.hpp"

namespace mva::core {

struct Assigned {
  std::string variable;
  Label value;
  int agent = 0;
};

/// These two are for all variables of a problem, in its order.
std::vector<Assigned> named(std::span<const Value> values, const Problem& problem);
std::vector<Value> values_of(std::span<const Assigned> assignment, const Problem& problem);

struct NamedConstraint {
  std::string name;
  std::string place;  ///< its file and line, if it has any
  MVA_FIELDS(name, place)
};

struct Conflict {
  std::vector<NamedConstraint> constraints;
  bool minimal = false;
  int hidden = 0;  ///< further constraints, which only their agents' files name
  MVA_FIELDS(constraints, minimal, hidden)
};

/// An assignment that is no solution.
struct Violation {
  std::vector<Assigned> assignment;
  std::vector<NamedConstraint> constraints;
  bool minimal = false;  ///< none breaks fewer
};

struct Alternatives {
  std::vector<std::pair<Cost, std::vector<Assigned>>> solutions;
  bool proven = false;  ///< each is the best that is left, and if they are fewer than wanted, there is no other
};

struct Advice {
  std::optional<Conflict> conflict;
  std::optional<Violation> violation;
  std::optional<Alternatives> alternatives;
};

/// A JSON object of variables and values.
std::string to_json(const std::vector<Assigned>& assignment);
/// A JSON list of their names.
std::string to_json(const std::vector<NamedConstraint>& constraints);

}  // namespace mva::core
