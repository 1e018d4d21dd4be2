#include "formats/as_written.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "base/text.hpp"
#include "formats/python/approximate.hpp"
#include "formats/python/builtins.hpp"
#include "formats/python/program.hpp"
#include "formats/xcsp/formula.hpp"

namespace mva::core {
namespace {

using python::Object;

Object literal_value(const std::string& text) {
  if (const auto integer = parse_integer(text)) return Object::of(*integer);
  const python::Program program(text);
  std::vector<Object> slots;
  for (const python::Name& name : program.names()) slots.push_back(python::find_in_math(name.text, 0));  // inf and nan
  return program.run(slots);
}

Object object_of(const Label& label) {
  return label.kind == Label::Kind::number    ? literal_value(label.text)
         : label.kind == Label::Kind::boolean ? Object::of(label.text == "true")
                                              : Object::of(label.text);
}

Object object_of(const Formula::Input& input, std::span<const Variable> variables, std::span<const Value> values) {
  const Value value = input.variable < 0 ? 0 : values[input.variable];
  if (!input.literals.empty()) return literal_value(input.literals.at(value));
  return object_of(variables[input.variable].domain->at(value));
}

/// What some functions add up to, with their offsets.
struct SolvedCost {
  void add(Cost entry, Cost offset) {
    forbidden = forbidden || entry >= kForbidden;
    if (forbidden) return;
    cost += entry + offset;
    magnitude += std::abs(static_cast<double>(entry + offset));
  }
  Cost cost = 0;
  double magnitude = 0;
  bool forbidden = false;
};

/// It loads each source file once.
class FormulaRunner {
 public:
  FormulaRunner(std::span<const Variable> variables, std::span<const Value> values)
      : variables_(variables), values_(values) {}

  void read_totals(std::span<const Total> totals, const Valuation& valuation) {
    for (int at = 0; at < count(totals); ++at) {
      if (totals[at].declared) totals_[at] = &totals[at].declared->values->at(valuation[~at]);
    }
  }

  /// Nothing where an XCSP formula forbids.
  std::optional<Object> run(const Formula& formula) {
    const Place place{formula.file, formula.line};
    std::vector<Object> inputs;
    try {
      for (const Formula::Input& input : formula.inputs)
        inputs.push_back(input.total() >= 0 ? object_of(*totals_.at(input.total()))
                                            : object_of(input, variables_, values_));
      return formula.language == Formula::Language::xcsp ? run_xcsp(formula, inputs, place)
                                                         : run_python(formula, inputs);
    } catch (const python::Error& error) {
      std::vector<std::string> given;
      for (const Object& input : inputs) given.push_back(formula.inputs[given.size()].name + "=" + input.str());
      place.fail(fmt::format("in {}: {}, with {}", quote(formula.name), error.what(), printable(join(given, ", "))));
    }
  }

  ConstraintCost price(const Formula& formula, const SolvedCost& solved, const CostScale& scale) {
    const std::optional<Object> result = run(formula);
    const long double unit = static_cast<long double>(power_of_ten(scale.decimals)) * (scale.maximise ? -1 : 1);
    const long double units = result ? python::exact(*result) * unit : INFINITY;
    // So large a cost is a penalty that counts as forbidden.
    if (!(std::abs(units) < kForbidden)) {
      std::vector<int> scope;
      for (const Formula::Input& input : formula.inputs) scope.push_back(input.variable);
      return {formula.name, scope, std::nullopt, solved.forbidden};
    }
    const long double last_digits =
        result->is_whole() ? 0 : 2 * python::kLastDigits * std::abs(units) + 1e-14 * solved.magnitude;
    const bool same =
        !solved.forbidden && std::abs(units - solved.cost) <= formula.tolerance * std::abs(unit) + last_digits;
    return {formula.name, {}, same ? solved.cost : std::llround(units), same};
  }

 private:
  static std::optional<Object> run_xcsp(const Formula& formula, const std::vector<Object>& inputs, Place place) {
    std::unordered_map<std::string_view, int> parameters;
    std::vector<std::int64_t> numbers;
    for (const Object& input : inputs) {
      parameters.emplace(formula.inputs[numbers.size()].name, count(numbers));
      numbers.push_back(input.as_whole());
    }
    const Amount cost = xcsp::Formula(formula.text, parameters, place).cost(numbers);
    return cost.kind == Amount::Kind::finite ? std::optional(Object::of(cost.units)) : std::nullopt;
  }

  Object run_python(const Formula& formula, const std::vector<Object>& inputs) {
    const python::Program program(formula.text);
    std::unordered_map<std::string_view, Object> known;
    if (!formula.module->empty()) known["source"] = module_of(*formula.module);
    for (std::size_t i = 0; i < inputs.size(); ++i)
      (known[formula.inputs[i].name] = inputs[i]).freeze(Object::kForGood);
    std::vector<Object> slots;
    for (const python::Name& name : program.names()) {
      const auto found = known.find(name.text);
      slots.push_back(name.inner             ? Object()
                      : found != known.end() ? found->second
                                             : python::predefined(name.text).value_or(Object()));
    }
    Object result = program.run(slots);
    python::check_cost(result);
    return result;
  }

  const Object& module_of(const std::string& text) {
    auto found = modules_.find(text);
    if (found != modules_.end()) return found->second.second;
    auto& [program, module] = modules_.try_emplace(text, python::Program(text, true), Object()).first->second;
    return module = program.load(Stop());
  }

  std::span<const Variable> variables_;
  std::span<const Value> values_;
  std::map<int, const Label*> totals_;  // the declared ones
  std::map<std::string_view, std::pair<python::Program, Object>> modules_;
};

void expect_as_solved(const ConstraintCost& constraint) {
  if (constraint.as_solved) return;
  throw std::logic_error(
      fmt::format("internal error: {} as written does not cost what the solver made of it; please report this",
                  quote(constraint.name)));
}

std::vector<ConstraintCost> price_formulas(const Problem& problem, std::span<const Value> values,
                                           const Valuation& valuation, const FormulaFilter& is_wanted) {
  std::vector<SolvedCost> solved(problem.formulas.size());
  for (const Function& function : problem.functions) {
    if (function.formula >= 0) solved[function.formula].add(function.at(valuation), function.offset);
  }
  if (problem.contributions) check_formulas(*problem.contributions, values);
  FormulaRunner runner(problem.variables, values);
  runner.read_totals(problem.totals, valuation);
  std::vector<ConstraintCost> costs;
  for (std::size_t at = 0; at < solved.size(); ++at) {
    if (!is_wanted || is_wanted(problem.formulas[at]))
      costs.push_back(runner.price(problem.formulas[at], solved[at], problem.scale));
  }
  return costs;
}

}  // namespace

void run_formula(const Formula& formula, std::span<const Variable> variables, std::span<const Value> values) {
  FormulaRunner(variables, values).run(formula);
}

std::vector<ConstraintCost> price_constraints(const Problem& problem, std::span<const Value> values) {
  std::vector<ConstraintCost> costs;
  const Valuation valuation(values, problem.totals, problem.numbers);
  for (const Function& function : problem.functions) {
    if (function.formula >= 0) continue;
    const Cost entry = function.at(valuation);
    costs.push_back(entry < kForbidden ? ConstraintCost{function.name, {}, entry + function.offset}
                                       : ConstraintCost{function.name, function.scope(), std::nullopt});
  }
  std::ranges::move(price_formulas(problem, values, valuation, nullptr), std::back_inserter(costs));
  return costs;
}

void check_formulas(const Problem& problem, std::span<const Value> values, const FormulaFilter& is_wanted) {
  if (problem.formulas.empty() && !problem.contributions) return;
  std::ranges::for_each(price_formulas(problem, values, {values, problem.totals, problem.numbers}, is_wanted),
                        expect_as_solved);
}

double seconds_to_check(const Problem& problem) {
  constexpr double kMuchText = 1e6;
  constexpr double kBytesToTime = 3e4;
  const auto bytes_of = [](const Formula& formula) {
    return formula.language == Formula::Language::python ? static_cast<double>(formula.text.size()) : 0;
  };
  double all = 0;
  for (const Formula& formula : problem.formulas) all += bytes_of(formula);
  if (all < kMuchText) return 0;
  // The sample is from the middle of all the text.
  const Stopwatch watch;
  double passed = 0;
  double timed = 0;
  for (auto formula = problem.formulas.begin(); formula != problem.formulas.end() && timed < kBytesToTime; ++formula) {
    passed += bytes_of(*formula);
    if (passed < all / 2 || bytes_of(*formula) == 0) continue;
    const python::Program parsed(formula->text);
    timed += bytes_of(*formula);
  }
  return 1.5 * watch.seconds() * all / timed;
}

void check_formulas(std::span<const OwnFormula> formulas, std::span<const Variable> variables,
                    std::span<const Value> values, const CostScale& scale) {
  FormulaRunner runner(variables, values);
  for (const auto& [formula, parts] : formulas) {
    const std::vector<Value> all = parts.extend(values);
    SolvedCost solved;
    for (const Sums::Reader& function : parts.functions) solved.add(function.table.at(all), function.offset);
    expect_as_solved(runner.price(formula, solved, scale));
  }
}

}  // namespace mva::core
