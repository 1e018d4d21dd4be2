#include "model/sums/lowering.hpp"

#include <fmt/core.h>

#include <cmath>
#include <deque>
#include <map>
#include <numeric>
#include <unordered_set>

#include "base/lists.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace {

constexpr double kEntriesPerAuxiliary = 200;
constexpr std::size_t kFewAgents = 3;

struct TooLarge {};

/// A table of amounts for each digit, the lowest first. The last is not bounded by the base.
using Digits = std::vector<CostTable>;

class Lowering {
 public:
  Lowering(const TableView& view, double most_entries, const Stop& stop)
      : problem_(view.tables()),
        sums_(view.sums),
        copies_(view.budget.copies / count(sums_.totals)),
        stop_(stop),
        left_(most_entries),
        sizes_(problem_.domain_sizes()) {
    for (const Variable& variable : problem_.variables) names_.insert(variable.name);
    in_interface_.resize(problem_.variables.size());
    for (const Function& function : problem_.functions) {
      const std::vector<int>& scope = function.scope();
      if (std::ranges::all_of(scope, [&](int v) { return variable(v).owner == variable(scope[0]).owner; })) continue;
      for (const int v : scope) in_interface_[v] = true;
    }
  }

  void run() {
    std::vector<int> readers(sums_.totals.size());
    std::vector<bool> shares_a_table(readers.size());
    const auto note = [&](const CostTable& table) {
      for (const int v : table.scope) {
        if (v >= sums_.first) shares_a_table[v - sums_.first] = ++readers[v - sums_.first] > 1 || table.arity() > 1;
      }
    };
    double terms = 0;
    for (const Sums::Reader& function : sums_.functions) note(function.table);
    for (const Total& total : sums_.totals) std::ranges::for_each(total.terms, note), terms += count(total.terms);
    if (!may_lower(terms, left_)) throw TooLarge();
    for (std::size_t at = 0; at < sums_.totals.size(); ++at) {
      const Total& total = sums_.totals[at];
      int& anchor = anchors_.emplace_back(-1);
      for (const CostTable& term : total.terms) anchor = anchor < 0 ? anchor_of(term) : anchor;
      CostTable value = anchor < 0 ? constant(total.classes.of(least_of(total))) : lower(total, shares_a_table[at]);
      // Where other variables join it in a table, its digits would multiply the size.
      const bool few = total.classes.size <= thresholds.single_digit;
      values_.push_back(shares_a_table[at] && few ? name(std::move(value)) : std::move(value));
    }
    for (const Sums::Reader& function : sums_.functions) {
      CostTable table = rewrite(function.table);
      // A constant is charged to agent 0, who may be in another group than those who hold the sum.
      if (const int anchor = anchor_of(function.table); table.arity() == 0 && anchor >= 0)
        table = table_over({anchor}, table.costs[0]);
      functions.push_back({function.name, std::move(table), function.offset, function.formula});
    }
  }

  std::vector<Variable> auxiliaries;
  std::vector<Function> functions;

 private:
  static CostTable constant(Cost amount) { return {{}, {}, {amount}}; }

  const Variable& variable(int v) const {
    return v < sums_.first ? problem_.variables[v] : auxiliaries[v - sums_.first];
  }

  /// A variable that it reads, perhaps through totals; or -1.
  int anchor_of(const CostTable& table) const {
    for (const int v : table.scope) {
      if (const int anchor = v < sums_.first ? v : anchors_[v - sums_.first]; anchor >= 0) return anchor;
    }
    return -1;
  }

  /// Of a total that reads no variable.
  Cost least_of(const Total& total) {
    Cost amount = 0;
    for (const CostTable& term : total.terms) amount += rewrite(term).costs[0];
    return amount;
  }

  void charge(std::span<const int> scope) {
    stop_.check();
    double entries = 1;
    for (const int v : scope) entries *= sizes_[v];
    if ((left_ -= entries) < 0) throw TooLarge();
  }

  CostTable table_over(std::vector<int> scope, Cost fill) {
    charge(scope);
    return CostTable::filled(std::move(scope), sizes_, fill);
  }

  /// Counts a table over all that they read.
  const std::vector<const CostTable*>& charged(const std::vector<const CostTable*>& parts) {
    std::vector<int> scope;
    for (const CostTable* part : parts) scope.insert(scope.end(), part->scope.begin(), part->scope.end());
    sort_unique(scope);
    charge(scope);
    return parts;
  }

  template <class Change>
  static CostTable mapped(CostTable table, Change&& change) {
    for (Cost& amount : table.costs) amount = change(amount);
    return std::ranges::min(table.costs) == std::ranges::max(table.costs) ? constant(table.costs[0]) : table;
  }

  /// The same table, with what stands for each total in its place.
  CostTable rewrite(const CostTable& table) {
    if (std::ranges::all_of(table.scope, [&](int v) { return v < sums_.first; })) return table;
    std::deque<CostTable> plain;
    std::vector<const CostTable*> parts;
    for (const int v : table.scope)
      parts.push_back(v >= sums_.first ? &values_[v - sums_.first] : &plain.emplace_back(identity_table(v, sizes_[v])));
    return compose(table, charged(parts));
  }

  /// Makes an auxiliary variable that lives with `host_` and stands for the table's distinct amounts. Returns them as
  /// its table.
  CostTable name(CostTable table) {
    if (table.arity() == 0) return table;
    std::vector<Cost> amounts = table.costs;
    sort_unique(amounts);
    const int auxiliary = count(sizes_);
    // Many small sums may read one variable, and an auxiliary variable for each would multiply its agent's rows.
    if (table.arity() == 1) {
      std::vector<Cost> distinct;
      std::vector<Cost> pattern;
      std::map<Cost, Cost> places;
      for (const Cost amount : table.costs) {
        pattern.push_back(places.try_emplace(amount, count(places)).first->second);
        if (places.size() > distinct.size()) distinct.push_back(amount);
      }
      amounts = std::move(distinct);
      const auto [known, is_new] =
          unary_auxiliaries_.try_emplace({variable(host_).owner, table.scope[0], pattern}, auxiliary);
      if (!is_new) return {{known->second}, {count(amounts)}, std::move(amounts)};
    }
    std::unordered_map<Cost, std::size_t> value_of;
    for (const Cost amount : amounts) value_of.emplace(amount, value_of.size());
    std::string label = fmt::format("sum{}", auxiliary);
    while (names_.contains(label)) label += "_";
    Domain& domain = domains_[count(amounts)];
    if (!domain) domain = counting_domain(count(amounts));
    auxiliaries.push_back({label, domain, variable(host_).owner, host_});
    sizes_.push_back(count(amounts));
    left_ -= kEntriesPerAuxiliary;
    table.scope.push_back(auxiliary);
    CostTable rule = table_over(std::move(table.scope), kForbidden);
    for (std::size_t at = 0; at < table.costs.size(); ++at)
      rule.costs[at * amounts.size() + value_of[table.costs[at]]] = 0;
    functions.push_back({label, std::move(rule)});
    return {{auxiliary}, {count(amounts)}, std::move(amounts)};
  }

  /// A table of one variable is as good as an auxiliary variable.
  CostTable name_if_wide(CostTable table) { return table.arity() > 1 ? name(std::move(table)) : table; }

  void choose_digits(Cost cap) {
    const double values = static_cast<double>(cap) + 1;
    const int digits = values <= thresholds.single_digit
                           ? 1
                           : static_cast<int>(std::ceil(std::log(values) / std::log(thresholds.digit_base)));
    base_ = std::max<Cost>(static_cast<Cost>(std::ceil(std::pow(values, 1.0 / digits))), 2);
    weights_ = {1};
    while (count(weights_) < digits && weights_.back() * base_ <= cap) weights_.push_back(weights_.back() * base_);
    top_ = (cap + weights_.back() - 1) / weights_.back();
  }

  Digits digits_of(const CostTable& amounts) const {
    Digits number;
    for (const Cost& weight : weights_) {
      number.push_back(mapped(amounts, [&](Cost a) {
        return &weight == &weights_.back() ? std::min(a / weight, top_) : a / weight % base_;
      }));
    }
    return number;
  }

  Digits plus(const Digits& a, const Digits& b) {
    Digits sum;
    CostTable carry = constant(0);
    for (std::size_t k = 0; k < a.size(); ++k) {
      const CostTable column = weighted_sum(charged({&a[k], &b[k], &carry}));
      const bool last = k + 1 == a.size();
      sum.push_back(mapped(column, [&](Cost amount) { return last ? std::min(amount, top_) : amount % base_; }));
      if (!last) carry = name_if_wide(mapped(column, [&](Cost amount) { return amount / base_; }));
    }
    return sum;
  }

  /// With `hides`, no digit is left as a table of one of the problem's own variables.
  Digits named(Digits number, bool hides) {
    for (CostTable& digit : number) {
      const bool shown = hides && digit.arity() == 1 && digit.scope[0] < sums_.first;
      digit = shown ? name(std::move(digit)) : name_if_wide(std::move(digit));
    }
    return number;
  }

  /// The class of the sum of these numbers.
  CostTable classes_of(const std::vector<Digits>& numbers, const Classes& classes) {
    std::vector<const CostTable*> parts;
    std::vector<Cost> weights;
    for (const Digits& number : numbers) {
      for (const CostTable& digit : number) parts.push_back(&digit);
      weights.insert(weights.end(), weights_.begin(), weights_.end());
    }
    return mapped(weighted_sum(charged(parts), weights), [&](Cost amount) { return classes.of(amount); });
  }

  int host_of(const CostTable& term) const {
    const int v = term.arity() == 0 ? anchors_.back() : std::ranges::min(term.scope);
    return variable(v).is_auxiliary() ? variable(v).auxiliary_of : v;
  }

  /// Its value, as a table. With `hides`, that reads only auxiliary variables even if all terms are one agent's.
  CostTable lower(const Total& total, bool hides) {
    choose_digits(total.classes.first(total.classes.size - 1));
    std::map<int, std::vector<CostTable>> shares;    // by owner
    std::map<std::vector<int>, std::size_t> places;  // in a share, by scope
    for (const CostTable& term : total.terms) {
      CostTable own = rewrite(term);
      std::vector<CostTable>& share = shares[variable(host_of(own)).owner];
      // Added one by one, terms of the same variables would give auxiliary variables values that no assignment has.
      const auto [place, is_new] = places.try_emplace(own.scope, share.size());
      is_new ? share.push_back(std::move(own)) : add_into(share[place->second], own);
    }
    std::vector<Digits> subtotals;
    std::vector<int> hosts;
    double tuples = 1;
    for (const auto& [owner, terms] : shares) {
      host_ = hosts.emplace_back(host_of(terms[0]));
      Digits subtotal = digits_of(terms[0]);
      for (const CostTable& term : std::span(terms).subspan(1))
        subtotal = plus(named(std::move(subtotal), false), digits_of(term));
      // A small function is better off reading a variable that is public anyway.
      const std::vector<int>& read = subtotal[0].scope;
      const bool is_public = shares.size() <= kFewAgents && subtotal.size() == 1 && read.size() == 1 &&
                             read[0] < sums_.first && in_interface_[read[0]];
      for (const CostTable& digit :
           subtotals.emplace_back(named(std::move(subtotal), (hides || shares.size() > 1) && !is_public)))
        tuples *= static_cast<double>(digit.costs.size());
    }
    // One table over all subtotals suits local search, where a chain would hold every agent in place.
    if (tuples <= thresholds.subtotal_tuples && (tuples <= thresholds.plain_part || tuples * count(hosts) <= copies_))
      return classes_of(subtotals, total.classes);
    Digits running = subtotals[0];
    for (std::size_t at = 1; at < subtotals.size(); ++at) {
      host_ = hosts[at];
      running = named(plus(running, subtotals[at]), false);
    }
    return classes_of({running}, total.classes);
  }

  const Problem& problem_;
  const Sums& sums_;
  double copies_;  // the view's budget for each total
  const Stop& stop_;
  double left_;
  std::vector<int> sizes_;
  std::vector<bool> in_interface_;  // by the plain functions alone
  std::unordered_set<std::string_view> names_;
  std::map<int, Domain> domains_;
  std::vector<CostTable> values_;  // by total
  std::vector<int> anchors_;       // likewise
  std::map<std::tuple<int, int, std::vector<Cost>>, int>
      unary_auxiliaries_;  // by owner, variable and the values that it merges
  int host_ = 0;

  // Of the total at hand.
  Cost base_ = 2;
  std::vector<Cost> weights_;  // by digit
  Cost top_ = 0;               // the last digit stays there
};

}  // namespace

bool may_lower(double terms, double most_entries) {
  return terms * kEntriesPerAuxiliary / 2 <= most_entries;
}

bool lower_sums(TableView& view, double most_entries, const Stop& stop) {
  if (view.sums.functions.empty()) return true;
  Problem& problem = *view.compiled;
  Lowering lowering(view, most_entries, stop);
  try {
    lowering.run();
  } catch (const TooLarge&) {
    return false;
  }
  view.sums.lowered_from = problem.functions.size();
  std::ranges::move(lowering.auxiliaries, std::back_inserter(problem.variables));
  std::ranges::move(lowering.functions, std::back_inserter(problem.functions));
  return true;
}

std::string too_large_to_lower(std::string_view what) {
  return fmt::format(
      "{} needs the problem's sums as auxiliary variables, whose tables would pass {:.0f} million entries", what,
      kMostLoweredEntries / 1e6);
}

}  // namespace mva::core
