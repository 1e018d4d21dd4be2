#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/amount.hpp"
#include "model/formula.hpp"
#include "model/function.hpp"

namespace mva::core {

/// A value of a domain, as the file wrote it.
struct Label {
  enum class Kind : std::uint8_t { number, text, boolean };

  Kind kind = Kind::number;
  std::string text;  ///< a JSON number, any text, or true / false
  MVA_FIELDS(kind, text)

  static Label of(std::int64_t number) { return {Kind::number, std::to_string(number)}; }
  std::string json() const;
  bool operator==(const Label&) const = default;
};

using Domain = std::shared_ptr<const std::vector<Label>>;

/// The numbers 0 to size - 1.
Domain counting_domain(int size);

struct Variable {
  std::string name;
  Domain domain;
  AgentId owner;
  /// An auxiliary variable carries a part of a total. It lives with this variable and is in no result.
  int auxiliary_of = -1;
  MVA_FIELDS(name, domain, owner, auxiliary_of)

  int size() const { return count(*domain); }
  bool is_auxiliary() const { return auxiliary_of >= 0; }
};

/// Where each function was written.
class Origins {
 public:
  /// Forgets those from this function on.
  void note(std::size_t function, std::string_view file, int line);
  /// Those of the functions that stay move up.
  void drop(const std::vector<bool>& dropped);
  /// The functions of `other` come after so many of its own.
  void append(std::size_t functions, const Origins& other);
  /// As "file:line". Empty if it came from no file.
  std::string of(std::size_t function) const;

 private:
  std::vector<std::string> files_{""};
  std::vector<std::pair<int, int>> places_;
};

/// The one model of a problem: a cost function network. Up to a splice, variables, functions, totals and agents are
/// only added, so an index identifies one. Engines work on views, and leave the problem as it is.
struct Problem {
  std::string name;
  std::vector<std::string> agents;
  std::vector<Variable> variables;
  std::vector<Function> functions;
  CostScale scale;
  std::vector<Total> totals = {};  ///< each reads only earlier ones
  std::vector<Formula> formulas = {};
  /// Its functions forbid some assignments that its formulas may allow. So it has solutions, but no bound or proof.
  bool restricted = false;
  bool keeps_private = false;               ///< see ReadOptions
  std::optional<Decimal> upper_bound = {};  ///< as written, negated if it maximises; scale.limit follows from it
  std::vector<Numbers> numbers = {};        ///< by variable, for those that clauses and resources read
  Origins origins = {};
  /// The formulas that the terms of declared totals come from, as the costs of a problem with the same variables.
  std::shared_ptr<const Problem> contributions = nullptr;

  std::vector<int> domain_sizes() const;
  /// No assignment that its functions allow costs more.
  Cost dearest_total() const;
  /// kForbidden if `values` break a hard constraint or reach the limit.
  Cost price(std::span<const Value> values) const;
};

/// If `values` lack exactly one variable of the table and it is below `settable`, and the table allows it no
/// more than one value, gives it that. Auxiliary variables follow from the other variables in this way. Returns whether
/// it set one.
bool derive_missing(const CostTable& table, std::span<Value> values, int settable);

using Warn = std::function<void(const std::string&)>;

}  // namespace mva::core
