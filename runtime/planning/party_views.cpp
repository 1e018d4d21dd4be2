// Tries the forms in turn, and takes the first that fits every party.
#include "runtime/planning/party_views.hpp"

#include "algorithms/plan.hpp"
#include "model/sums/lowering.hpp"
#include "runtime/communication/failure.hpp"
#include "runtime/planning/views.hpp"

namespace mva::core {
namespace {

using RuleUse = TableView::RuleUse;

PartyViews both(const PartyProblems& problems, TableView::Budget budget, const Stop& stop) {
  return {{problems.shared, budget, stop}, {problems.costs, budget, stop}};
}

bool has_sums(const PartyViews& views) {
  return !views.shared.sums.functions.empty() || !views.costs.sums.functions.empty();
}

/// Collective. Nothing if they do not fit.
std::optional<PartyViews> lowered(const PartyProblems& problems, bool wants_tables, double entries, Exchange& exchange,
                                  const Stop& stop) {
  PartyViews views = both(problems, {wants_tables ? INFINITY : thresholds.tabulated_copies, kMostLoweredEntries}, stop);
  if (!exchange.any(has_sums(views))) return views;
  // Without a named algorithm, the parties share one budget.
  const double own = entries >= kMostLoweredEntries ? entries : entries / exchange.parties();
  bool fits = lower_sums(views.shared, entries, stop) && lower_sums(views.costs, own, stop);
  if (fits) fits = lower_sums(views.spelled.emplace(problems.spelled(), TableView::Budget{0, own}, stop), own, stop);
  views.sums = SumForm::auxiliaries;
  return exchange.any(!fits) ? std::nullopt : std::optional(std::move(views));
}

PartyViews on_sums(const PartyProblems& problems, RuleUse rules, const Stop& stop) {
  PartyViews views = both(problems, {0, kMostLoweredEntries, 2, true, rules}, stop);
  views.sums = SumForm::sums_only;
  views.rules = rules == RuleUse::keep ? RuleForm::alone : RuleForm::none;
  return views;
}

PartyViews for_tables(const PartyProblems& problems, const Options& options, Exchange& exchange, const Stop& stop) {
  const bool wants_tables = !algorithm_named(options.algorithm).proves;
  std::optional<PartyViews> views = lowered(problems, wants_tables, kMostLoweredEntries, exchange, stop);
  if (!views) throw CommonFailure(too_large_to_lower(options.algorithm) + "; auto, prices and anneal do not");
  return std::move(*views);
}

PartyViews for_any(const PartyProblems& problems, const Options& options, Exchange& exchange, const Stop& stop) {
  const bool automatic = options.algorithm == "auto";
  const bool schedule = exchange.any(is_schedule(problems.shared) || is_schedule(problems.costs));
  const double entries = entries_of_rules(problems.shared) + exchange.parties() * entries_of_rules(problems.costs);
  if (exchange.any(entries > thresholds.rule_entries * (schedule ? 1 : 10)))
    return on_sums(problems, RuleUse::keep, stop);
  std::optional<PartyViews> views =
      lowered(problems, false, automatic ? thresholds.lowered_entries : 0, exchange, stop);
  if (!views) views = on_sums(problems, RuleUse::expand, stop);
  if (!schedule || !automatic) return std::move(*views);
  PartyViews kept = on_sums(problems, RuleUse::keep, stop);
  kept.shared.beside_sums = kept.costs.beside_sums = true;
  views->shared.unexpanded = std::make_shared<const TableView>(std::move(kept.shared));
  views->costs.unexpanded = std::make_shared<const TableView>(std::move(kept.costs));
  views->rules = RuleForm::beside_tables;
  return std::move(*views);
}

}  // namespace

bool may_lower_sums(const Options& options) {
  return options.algorithm != "prices" && !anneals_sums(options.algorithm);
}

PartyViews party_views(const PartyProblems& problems, const Options& options, Exchange& exchange, const Stop& stop) {
  PartyViews views = options.algorithm == "prices" ? on_sums(problems, RuleUse::expand_by_time, stop)
                     : options.algorithm == "auto" || anneals_sums(options.algorithm)
                         ? for_any(problems, options, exchange, stop)
                         : for_tables(problems, options, exchange, stop);
  views.shared.beside_sums = views.costs.beside_sums = views.sums != SumForm::none;
  return views;
}

}  // namespace mva::core
