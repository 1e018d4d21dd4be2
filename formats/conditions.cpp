#include "formats/conditions.hpp"

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

using Clauses = std::vector<std::vector<Comparison>>;

constexpr std::size_t kMostClauses = 200;
constexpr std::size_t kMostComparisons = 24;
constexpr int kMostSums = 16;  // in one quantity
constexpr std::size_t kMostTerms = 4;

int sums_in(const Quantity& quantity) {
  int sums = quantity.parts.empty() ? 1 : 0;
  for (const Quantity& part : quantity.parts) sums += sums_in(part);
  return sums;
}

bool is_constant(const Quantity& quantity) {
  return quantity.parts.empty() && quantity.terms.empty();
}

Number product(Number a, Number b) {
  if (std::abs(static_cast<double>(a) * static_cast<double>(b)) > 2 * kLargestNumber) throw NoClauses();
  return a * b;
}

/// That the quantity is at most 0, or is 0.
Condition against_zero(const Quantity& quantity, Comparison::Relation relation) {
  using enum Comparison::Relation;
  if (!quantity.parts.empty() && relation == equal)
    return {Condition::Kind::all, {against_zero(quantity, at_most), against_zero(quantity.negated(), at_most)}};
  if (!quantity.parts.empty()) {
    Condition condition{quantity.kind == Quantity::Kind::greatest ? Condition::Kind::all : Condition::Kind::any};
    for (const Quantity& part : quantity.parts) condition.parts.push_back(against_zero(part, relation));
    return condition;
  }
  Comparison comparison{Comparison::kNone, quantity.constant, relation};
  for (const auto& [variable, factor] : quantity.terms) {
    int& side = factor > 0 ? comparison.x : comparison.y;
    if (std::abs(factor) != 1 || std::exchange(side, variable) != Comparison::kNone) throw NoClauses();
  }
  return quantity.terms.empty() ? Condition::constant(comparison.holds(0, 0)) : Condition::of(comparison);
}

Clauses clauses_of(const Condition& condition) {
  if (condition.kind == Condition::Kind::comparison) return {{condition.comparison}};
  const bool is_any = condition.kind == Condition::Kind::any;
  Clauses clauses(is_any ? 1 : 0);
  for (const Condition& part : condition.parts) {
    Clauses own = clauses_of(part);
    if ((is_any ? own.size() * clauses.size() : own.size() + clauses.size()) > kMostClauses) throw NoClauses();
    if (!is_any) {
      std::ranges::move(own, std::back_inserter(clauses));
      continue;
    }
    for (const std::vector<Comparison>& before : std::exchange(clauses, {})) {
      for (std::vector<Comparison> clause : own) {
        clause.insert(clause.end(), before.begin(), before.end());
        sort_unique(clause);
        if (clause.size() > kMostComparisons) throw NoClauses();
        const auto has_opposite = [&](const Comparison& one) {
          return std::ranges::binary_search(clause, one.negated());
        };
        if (std::ranges::none_of(clause, has_opposite)) clauses.push_back(std::move(clause));
      }
    }
  }
  sort_unique(clauses);
  return clauses;
}

bool is_same(const Amount& a, const Amount& b) {
  return a.kind == b.kind && a.units == b.units && a.decimals == b.decimals;
}

/// What it adds to a cost that is minimised.
long double badness(const Amount& cost, bool maximises) {
  const Amount::Kind forbidding = maximises ? Amount::Kind::minus_infinity : Amount::Kind::plus_infinity;
  if (cost.kind == Amount::Kind::forbidden || cost.kind == forbidding) return INFINITY;
  if (cost.kind != Amount::Kind::finite || cost.rounding > 0) throw NoClauses();
  return static_cast<long double>(cost.units) / power_of_ten(cost.decimals) * (maximises ? -1 : 1);
}

/// See docs/privacy.md: the formula must make public just those variables that any other form of it would.
bool reveals_more(ProblemBuilder& builder, const Clauses& clauses, std::span<const int> scope) {
  const auto is_elsewhere = [&](int v) { return builder.private_to(v) != builder.private_to(scope[0]); };
  if (std::ranges::none_of(scope, is_elsewhere)) return false;
  return std::ranges::any_of(clauses, [&](const std::vector<Comparison>& clause) {
    const std::vector<int> own = Clause::of(clause).scope;
    return std::ranges::any_of(own, [&](int v) {
      const auto crosses = [&](const Comparison& one) {
        return one.is_binary() && (one.x == v || one.y == v) && builder.private_to(one.x) != builder.private_to(one.y);
      };
      return (builder.variable(v).size() > 2 || own.size() == 2) && std::ranges::none_of(clause, crosses);
    });
  });
}

}  // namespace

Quantity Quantity::number(std::int64_t number) {
  return {Kind::sum, product(number, 1)};
}

Quantity Quantity::extreme(Kind kind, std::vector<Quantity> parts) {
  Quantity result{kind, 0, {}, std::move(parts)};
  if (result.parts.empty() || sums_in(result) > kMostSums) throw NoClauses();
  return result;
}

Quantity Quantity::times(const Quantity& other) const {
  if (!is_constant(other) && !is_constant(*this)) throw NoClauses();
  if (!is_constant(other)) return other.times(*this);
  Quantity result = *this;
  result.constant = product(constant, other.constant);
  for (auto& term : result.terms) term.second = product(term.second, other.constant);
  std::erase_if(result.terms, [](const auto& term) { return term.second == 0; });
  for (Quantity& part : result.parts) part = part.times(other);
  if (other.constant < 0 && !parts.empty()) result.kind = kind == Kind::least ? Kind::greatest : Kind::least;
  return result;
}

Quantity Quantity::plus(const Quantity& other) const {
  if (parts.empty() && !other.parts.empty()) return other.plus(*this);
  Quantity result = *this;
  for (Quantity& part : result.parts) part = part.plus(other);
  if (!parts.empty()) return extreme(kind, std::move(result.parts));
  result.constant = product(constant + other.constant, 1);
  for (const auto& [variable, factor] : other.terms) {
    auto term = std::ranges::lower_bound(result.terms, variable, {}, &std::pair<int, Number>::first);
    if (term == result.terms.end() || term->first != variable) term = result.terms.insert(term, {variable, 0});
    if ((term->second = product(term->second + factor, 1)) == 0) result.terms.erase(term);
  }
  if (result.terms.size() > kMostTerms) throw NoClauses();
  return result;
}

Condition Condition::compare(python::Operator op, const Quantity& a, const Quantity& b) {
  using enum python::Operator;
  if (op == not_equal) return compare(equal, a, b).negated();
  if (op == less || op == greater) return compare(op == less ? greater_equal : less_equal, a, b).negated();
  if (op == greater_equal) return compare(less_equal, b, a);
  if (op != equal && op != less_equal) throw NoClauses();
  return against_zero(a.plus(b.negated()), op == equal ? Comparison::Relation::equal : Comparison::Relation::at_most);
}

Condition Condition::choose(const Condition& condition, Condition then, Condition otherwise) {
  const auto implies = [](const Condition& given, Condition follows) {
    if (follows.kind == Kind::all && follows.parts.empty()) return follows;
    return Condition{Kind::any, {given.negated(), std::move(follows)}};
  };
  // These two save a clause that the others imply.
  if (then.kind == Kind::all && then.parts.empty()) return {Kind::any, {condition, std::move(otherwise)}};
  if (then.kind == Kind::any && then.parts.empty()) return {Kind::all, {condition.negated(), std::move(otherwise)}};
  return {Kind::all, {implies(condition, std::move(then)), implies(condition.negated(), std::move(otherwise))}};
}

Condition Condition::negated() const {
  if (kind == Kind::comparison) return of(comparison.negated());
  Condition result{kind == Kind::all ? Kind::any : Kind::all};
  for (const Condition& part : parts) result.parts.push_back(part.negated());
  return result;
}

TwoCosts TwoCosts::choose(const Condition& condition, const TwoCosts& then, const TwoCosts& otherwise) {
  TwoCosts result{{}, then.holds, then.holds};
  for (const Amount& cost : {then.otherwise, otherwise.holds, otherwise.otherwise}) {
    if (is_same(result.otherwise, result.holds)) result.otherwise = cost;
    if (!is_same(cost, result.holds) && !is_same(cost, result.otherwise)) throw NoClauses();
  }
  const auto costs_the_first = [&](const TwoCosts& own) {
    const bool first = is_same(own.holds, result.holds);
    return is_same(own.holds, own.otherwise) ? Condition::constant(first)
           : first                           ? own.condition
                                             : own.condition.negated();
  };
  result.condition = Condition::choose(condition, costs_the_first(then), costs_the_first(otherwise));
  return result;
}

bool add_clauses(ProblemBuilder& builder, const std::string& name, Place place, std::span<const int> scope,
                 bool compares_order, const std::function<TwoCosts()>& find,
                 const std::function<Formula()>& as_written) {
  const auto size = [&](int v) -> double { return builder.variable(v).size(); };
  // A table is as good for a choice of two, and for an equality of few values.
  const auto is_worth_it = [&](const Comparison& one) {
    return one.is_binary() && size(one.x) * size(one.y) > (one.is_order() ? 4 : thresholds.plain_formula);
  };
  const auto is_wide = [&](int v) { return size(v) * size(v) > (compares_order ? 4 : thresholds.plain_formula); };
  if (scope.size() < 2 || std::ranges::none_of(scope, is_wide)) return false;
  TwoCosts rule;
  Clauses clauses;
  try {
    rule = find();
    if (badness(rule.holds, builder.maximises()) > badness(rule.otherwise, builder.maximises()))
      rule = {rule.condition.negated(), rule.otherwise, rule.holds};
    clauses = clauses_of(rule.condition);
    const bool hard = std::isinf(badness(rule.otherwise, builder.maximises()));
    if (std::isinf(badness(rule.holds, builder.maximises())) || (!hard && clauses.size() > 1)) return false;
  } catch (const NoClauses&) {
    return false;
  }
  const auto has_one = [&](const auto& clause) { return std::ranges::any_of(clause, is_worth_it); };
  if (std::ranges::none_of(clauses, has_one) || reveals_more(builder, clauses, scope)) return false;
  Formula written = as_written();
  std::tie(written.name, written.file, written.line) = std::tuple(name, place.file, place.line);
  const int formula = builder.add_formula(std::move(written));
  for (std::vector<Comparison>& clause : clauses)
    builder.add_clause(name, std::move(clause), place, std::exchange(rule.holds, {}), rule.otherwise, formula);
  return true;
}

}  // namespace mva::core
