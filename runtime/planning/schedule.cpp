// The schedule of `auto`. Only this folder names algorithms.
#include "runtime/planning/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace {

constexpr std::array<std::string_view, 4> kScheduled{"dpop", "batchbb", "afb", "dgibbs"};

// Shares are of the time left.
constexpr double kProbeShare = 0.3;   // also of DPOP's expected time
constexpr double kProofSeconds = 30;  // a proof that is further off waits for some sampling
constexpr double kEarlyShare = 0.1;
constexpr double kLateSeconds = 60;
constexpr double kLateShare = 0.35;
constexpr double kSolutionTimes = 4;  // as long as the early sampling
constexpr double kSolutionShare = 0.5;
constexpr int kPatience = 3;  // rounds of sampling

/// When a trial shows no proof in sight, a good solution matters too. Most of the sampling is left for the end of the
/// time, so that a proof that does come is not held up.
void sample_around(Steps& steps, void (Steps::*proof)(Steps::Seconds)) {
  steps.sample(steps.slice(thresholds.early_seconds, kEarlyShare), kPatience);
  if (steps.time_left()) {
    const double late = steps.slice(kLateSeconds, kLateShare);
    (steps.*proof)(*steps.time_left() - late);
    steps.sample(late, Steps::kAnyPatience);
  }
  (steps.*proof)(std::nullopt);
}

void by_search(Steps& steps) {
  steps.search(steps.slice(4 * kProofSeconds, 1 - kLateShare), steps.slice(kProofSeconds, 1 - kLateShare));
  // Where hard constraints leave few solutions, sampling is often the quicker way to one, and that may be all there is
  // to prove.
  steps.sample_for_a_solution(steps.slice(kSolutionTimes * thresholds.early_seconds, kSolutionShare));
  sample_around(steps, &Steps::search_on);
}

void by_elimination(Steps& steps, const Outlook& outlook) {
  if (!outlook.predictable) {
    const std::int64_t rows_before = steps.rows_solved();
    steps.eliminate(steps.slice(thresholds.trial_seconds, 0.15));
    const auto rows = static_cast<double>(steps.rows_solved() - rows_before);
    if (rows < outlook.rows - 0.9 * outlook.searched_rows) return sample_around(steps, &Steps::eliminate);
  } else if (outlook.dpop_work > 3 * thresholds.quick_work) {
    // DPOP has nothing to show until it is done, and its forecast is rough.
    steps.sample(steps.slice(outlook.dpop_work * 1e-10, kEarlyShare), kPatience);
  }
  steps.eliminate(std::nullopt);
}

void run_auto(Steps& steps) {
  const Outlook* outlook = steps.look();
  if (outlook == nullptr) return;
  const bool large_tables = outlook->dpop.work > thresholds.small_work;
  if (outlook->dpop_is_quick && !large_tables) {
    steps.decide("dpop", outlook->about_dpop());
    steps.eliminate(steps.slice(thresholds.trial_seconds, 0.5));
  }
  if (steps.over()) return;

  const std::string searcher = steps.choose_search();
  if (steps.has_lone_agents()) {
    steps.decide(searcher, "no agent has a neighbour; searches race for each");
    return by_search(steps);
  }
  // A search finds its own first solution, but only once the MVA tables are filled.
  const bool slow_start = !outlook->predictable || outlook->fill_work > thresholds.quick_work / 3;
  if (!outlook->dpop_fits && searcher.empty()) steps.look_closer();
  if (!outlook->dpop_fits && searcher.empty()) {
    steps.decide("dgibbs", outlook->against_dpop() + "; no search would fit the memory");
    return steps.time_left() ? steps.sample_to_the_end() : steps.sample(kLateSeconds, kPatience);
  }
  const bool tries_search = !searcher.empty() && (large_tables || !outlook->dpop_fits);
  steps.decide(tries_search ? searcher : "dpop", outlook->against_dpop());
  if (slow_start || !tries_search || searcher == "afb") steps.sample(steps.slice(thresholds.trial_seconds, 0.5), 0);
  if (!outlook->dpop_fits) return by_search(steps);
  if (tries_search) {
    // Its bounds mostly make a search far quicker than a long DPOP, and it is cheap to find out.
    const double expected = 1e-9 * outlook->dpop_work;
    steps.search(steps.slice(expected, 0.5), kProbeShare * expected);
    if (steps.over()) return;
    steps.look_closer();
    steps.decide("dpop", outlook->about_dpop() + "; a search would have taken longer");
  }
  by_elimination(steps, *outlook);
}

}  // namespace

Choice follow_schedule(Stages& stages, const Brief& brief) {
  Steps steps(stages, brief);
  const bool automatic = brief.options.algorithm == "auto";
  steps.choice.algorithm = automatic ? "dpop" : brief.options.algorithm;
  steps.choice.reason = automatic ? "" : "it was asked for";
  try {
    if (steps.proven()) {
      steps.choice.reason = "arc consistency shows that there is no solution";
    } else {
      automatic ? run_auto(steps) : steps.run_named();
    }
  } catch (const Interrupted&) {
    // It was stopped while planning, which no other rank takes part in.
  }
  steps.choice.finished = !stages.stopped() || steps.choice.finished || steps.proven();
  return steps.choice;
}

void warn_of_ignored_parameters(const Options& options, const Warn& warn) {
  const bool samples_rows = std::any_of(options.settings.begin(), options.settings.end(), [](const Setting& setting) {
    return setting.key == "local_solver" && lower(trim(setting.value)) == "gibbs";
  });
  for (const auto& given : options.parameters.given) {
    const std::string& key = given.first;
    const bool for_rows = key == kStartTemperature.key || key == kEndTemperature.key;
    const auto reads = [&](std::string_view name) {
      const AlgorithmKind& kind = algorithm_named(name);
      return kind.takes(key) || (for_rows && (samples_rows || kind.accepts_inexact_rows));
    };
    if (options.algorithm == "auto" ? std::any_of(kScheduled.begin(), kScheduled.end(), reads)
                                    : reads(options.algorithm))
      continue;
    warn(fmt::format("{} is ignored: it is a parameter of {}, not of {}", key, takers_of(key), options.algorithm));
  }
}

}  // namespace mva::core
