// The schedule of `auto`. Only this folder names algorithms.
#include "runtime/planning/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace {

constexpr std::array<std::string_view, 3> kScheduled{"dpop", "afb", "dgibbs"};

// Shares are of the time left.
constexpr double kProbeShare = 0.2;  // also of DPOP's expected time
constexpr double kEarlyShare = 0.1;
constexpr double kLateSeconds = 60;
constexpr double kLateShare = 0.35;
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
  steps.search(steps.slice(thresholds.trial_seconds, 0.2));
  sample_around(steps, &Steps::search);
}

void by_elimination(Steps& steps, const Outlook& outlook, bool afb_fits) {
  // AFB's bounds often make it far quicker than a long DPOP, and it is cheap to find out.
  if (afb_fits && outlook.dpop.work > thresholds.quick_work / 3 && !steps.over() && !steps.plan_only()) {
    steps.search(steps.slice(kProbeShare * outlook.dpop.work * 1e-9, kProbeShare));
    if (steps.choice.finished)
      return steps.decide("afb", outlook.about_dpop() + ", and a short trial of AFB finished first");
  }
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
  if (outlook->dpop_is_quick) {
    steps.decide("dpop", outlook->about_dpop());
    steps.eliminate(steps.slice(thresholds.trial_seconds, 0.5));
  }
  if (steps.over()) return;

  const bool afb_fits = steps.afb_fits();
  if (!outlook->dpop_fits && !afb_fits) {
    steps.decide("dgibbs", outlook->against_dpop() + "; AFB would not fit the memory");
    return steps.sample(steps.time_left().value_or(kLateSeconds), steps.time_left() ? Steps::kAnyPatience : kPatience);
  }
  steps.decide(outlook->dpop_fits ? "dpop" : "afb", outlook->against_dpop() + "; sampling finds an incumbent first");
  steps.sample(steps.slice(thresholds.trial_seconds, 0.5), 0);
  outlook->dpop_fits ? by_elimination(steps, *outlook, afb_fits) : by_search(steps);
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
