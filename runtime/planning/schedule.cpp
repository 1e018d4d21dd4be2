// The schedule of `auto`. Only this folder names algorithms.
#include "runtime/planning/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "runtime/planning/global_portfolio.hpp"
#include "runtime/planning/views.hpp"

namespace mva::core {
namespace {

constexpr std::array<std::string_view, 5> kScheduled{"dpop", "batchbb", "afb", "anneal", "lns"};

constexpr double kProbeShare = 0.3;  // of DPOP's expected time
// For each variable: seconds that pass before a proof can even say how long it would take.
constexpr double kSecondsToPlan = 1e-4;
constexpr double kSecondsToPool = 6e-5;
constexpr double kSecondsToSearch = 4e-4;

void by_elimination(Steps& steps, GlobalPortfolio& portfolio, const WorkEstimate& estimate) {
  if (!estimate.predictable) {
    const std::int64_t rows_before = steps.achieved().rows;
    steps.eliminate(steps.slice(thresholds.trial_seconds, 0.15));
    const auto rows = static_cast<double>(steps.achieved().rows - rows_before);
    if (rows < estimate.rows - 0.9 * estimate.searched_rows)
      return portfolio.alternate(&Steps::eliminate_on, thresholds.trial_seconds / 10);
  } else if (estimate.dpop_work > 3 * thresholds.quick_work) {
    // DPOP has nothing to show until it is done, and its forecast is rough.
    portfolio.improve(steps.slice(estimate.dpop_work * 1e-10, 0.1));
  }
  steps.eliminate(std::nullopt);
}

void run_auto(Steps& steps, const ScheduleInput& input) {
  const double variables = input.variables;
  const SumForm sums = input.sums;
  const RuleForm rules = input.rules;
  if (rules != RuleForm::none) steps.schedule_first();
  if (rules == RuleForm::alone || (rules != RuleForm::none && (steps.plan_only() || steps.over()))) return;
  GlobalPortfolio portfolio(steps);
  // In a pool, the auxiliary variables of a long clause serve as well as the clause.
  const bool has_sums =
      sums == SumForm::sums_only || (sums == SumForm::auxiliaries && !(input.sums_are_clauses && steps.has_pools()));
  has_sums ? steps.price_first(variables) : steps.forgo_prices();
  if (steps.over()) return;
  if (sums == SumForm::sums_only) {
    if (!steps.plan_only() && !steps.prices_lead())
      steps.decide("anneal", "its sums are too large for auxiliary variables, and prices do not lead");
    return portfolio.improve_alone();
  }
  if (has_sums) {
    // A search finds solutions poorly along chains of auxiliary variables, and is far quicker once it has one.
    steps.decide("anneal", "the problem has sums, so annealing goes before a search");
    steps.cool(steps.slice(thresholds.first_seconds / 2, 0.2));
    if (steps.over()) return;
  }
  if (variables >= thresholds.many_variables) {
    steps.decide("anneal", fmt::format("with {} variables, even planning a proof takes long", show_count(variables)));
    // Lone agents need no order among them.
    steps.has_lone_agents() ? portfolio.improve(steps.slice(kSecondsToPool * variables / 2, 0.1))
                            : portfolio.earn(kSecondsToPlan * variables);
  }
  const WorkEstimate* estimate = steps.over() ? nullptr : steps.look();
  if (estimate == nullptr) return;
  const bool large_tables = estimate->dpop.work > thresholds.small_work;
  if (estimate->dpop_is_quick && !large_tables) {
    steps.decide("dpop", estimate->about_dpop());
    steps.eliminate(steps.slice(thresholds.trial_seconds, 0.5));
  }
  if (has_sums) steps.search_sums(steps.slice(thresholds.trial_seconds, 0.2));
  if (steps.over()) return;

  const std::string searcher = steps.choose_search();
  // A pool's engines begin with small steps.
  const bool waits = variables >= thresholds.many_variables / (steps.has_pools() ? 1 : 25);
  const double start = waits ? (steps.has_pools() ? kSecondsToPool : kSecondsToSearch) * variables : 0;
  if (steps.has_lone_agents()) {
    steps.decide(searcher, "no agent has a neighbour; a portfolio of searches solves each");
    return portfolio.alternate(&Steps::search_on, start);
  }
  // A search finds its own first solution, but only once the MVA tables are filled.
  const bool slow_start = !estimate->predictable || estimate->fill_work > thresholds.quick_work / 3;
  if (!estimate->dpop_fits && searcher.empty()) steps.look_closer();
  if (!estimate->dpop_fits && searcher.empty()) {
    steps.decide("anneal", estimate->against_dpop() + "; no search would fit the memory");
    return portfolio.improve_alone();
  }
  const bool tries_search = !searcher.empty() && (large_tables || !estimate->dpop_fits);
  steps.decide(tries_search ? searcher : "dpop", estimate->against_dpop());
  if (slow_start || !tries_search || searcher == "afb")
    portfolio.improve(steps.slice(thresholds.first_seconds / 2, 0.5));
  if (!estimate->dpop_fits) return portfolio.alternate(&Steps::search_on, start);
  if (tries_search) {
    // Its bounds mostly make a search far quicker than a long DPOP, and it is cheap to find out.
    const double expected = 1e-9 * estimate->dpop_work;
    steps.search(steps.slice(std::min(thresholds.trial_seconds, kProbeShare * expected / 4), 0.2),
                 kProbeShare * expected, steps.slice(expected, 0.5));
    if (steps.over() || steps.plan_only()) return;
    steps.look_closer();
    steps.decide("dpop", estimate->about_dpop() + "; a search would have taken longer");
  }
  by_elimination(steps, portfolio, *estimate);
}

}  // namespace

Choice follow_schedule(Stages& stages, const ScheduleInput& input) {
  Steps steps(stages, input);
  const bool automatic = input.options.algorithm == "auto";
  steps.choice.algorithm = automatic ? "dpop" : input.options.algorithm;
  steps.choice.reason = automatic ? "" : "it was asked for";
  try {
    if (steps.proven()) {
      steps.choice.reason = "arc consistency shows that there is no solution";
    } else {
      automatic ? run_auto(steps, input) : steps.run_named();
    }
  } catch (const Interrupted&) {
    // It was stopped while planning, which no other rank takes part in.
  }
  if (automatic && !input.plan_only && !steps.choice.finished && !steps.proven() && steps.prices_lead())
    std::tie(steps.choice.algorithm, steps.choice.reason) = std::pair("prices", kAboutPrices);
  if (automatic && !input.plan_only && !steps.choice.finished && !steps.proven() && steps.schedules_lead())
    std::tie(steps.choice.algorithm, steps.choice.reason) = std::pair("schedule", kAboutRules);
  steps.choice.finished = !stages.stopped() || steps.choice.finished || steps.proven();
  return steps.choice;
}

bool may_run(const Options& options, std::string_view algorithm) {
  constexpr std::array<std::string_view, 4> kHelpers{"dual", "prices", "sum_search", "schedule"};
  if (options.algorithm == "auto")
    return std::ranges::count(kScheduled, algorithm) + std::ranges::count(kHelpers, algorithm) > 0;
  return algorithm == options.algorithm ||
         (options.gap && algorithm == "dual" && !algorithm_named(options.algorithm).proves) ||
         (anneals_sums(options.algorithm) && (algorithm == "anneal" || algorithm == "schedule"));
}

void warn_of_ignored_parameters(const Options& options, const Warn& warn) {
  const bool samples_rows = std::any_of(options.settings.begin(), options.settings.end(), [](const Setting& setting) {
    return setting.key == "local_solver" && lower(trim(setting.value)) == "gibbs";
  });
  for (const auto& given : options.parameters.given) {
    const std::string& key = given.first;
    const auto reads = [&](std::string_view name) {
      const AlgorithmKind& kind = algorithm_named(name);
      return kind.takes(key) || (is_for_rows(key) && (samples_rows || kind.accepts_inexact_rows));
    };
    if (options.algorithm == "auto" ? std::any_of(kScheduled.begin(), kScheduled.end(), reads)
                                    : reads(options.algorithm))
      continue;
    warn(fmt::format("{} is ignored: it is a parameter of {}, not of {}", key, takers_of(key), options.algorithm));
  }
}

}  // namespace mva::core
