#include "runtime/planning/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace {

// Work is in nanoseconds, roughly.
constexpr double kProbeShare = 0.2;  // of DPOP's expected time, for finding out whether AFB is far quicker
constexpr double kEarlyShare = 0.1;  // of the time left, for sampling
constexpr double kLateSeconds = 60;
constexpr double kLateShare = 0.35;
constexpr int kPatience = 3;  // rounds of sampling
constexpr std::int64_t kDefaultIterations = 1000;
constexpr int kMostRounds = 24;
constexpr double kLookaheadGrowth = 16;
constexpr double kLargestLookahead = 1 << 28;
constexpr double kBytesPerSummedEntry = 2;
constexpr double kSecondsPerSummedEntry = 1.5e-9;
constexpr double kShortestStage = 0.02;

/// What the agents' outlines say about filling their MVA tables.
struct Filling {
  explicit Filling(const std::vector<Outline>& outlines) {
    for (const Outline& outline : outlines) {
      // The time of a search is unknown; only one that has few rows to do is given the benefit of the doubt.
      work += outline.predictable ? outline.work : std::min(outline.work, outline.rows * 1e7);
      rows += outline.rows;
      searched_rows += outline.predictable ? 0 : outline.rows;
      predictable = predictable && outline.predictable;
      for (const Shape& shape : outline.table) entries += entry_count(shape);
    }
  }

  double work = 0;
  double rows = 0;
  double searched_rows = 0;
  double entries = 0;
  bool predictable = true;
};

class Strategy {
 public:
  Strategy(StageDriver& crew, const Caller& caller, bool exact, const std::function<void(const Choice&)>& decided)
      : crew_(crew), host_(crew.host()), options_(host_.options), caller_(caller), exact_(exact), decided_(decided) {}

  Choice run() {
    choice_.algorithm = options_.algorithm == "auto" ? "dpop" : options_.algorithm;
    choice_.reason = options_.algorithm == "auto" ? "" : "it was asked for";
    try {
      if (proven()) {
        choice_.reason = "arc consistency shows that there is no solution";
      } else if (options_.algorithm == "auto") {
        choose();
      } else {
        run_named();
      }
    } catch (const Interrupted&) {
      // It was stopped while planning, which no other rank takes part in.
    }
    choice_.finished = choice_.finished || proven();
    return choice_;
  }

 private:
  std::optional<double> time_left() const {
    return options_.time_limit ? std::optional(std::max(*options_.time_limit - caller_.started.seconds(), 1e-3))
                               : std::nullopt;
  }
  double slice(double seconds, double share) const { return std::min(seconds, share * time_left().value_or(INFINITY)); }
  bool stopped() const { return host_.control.stop_reason() != StopReason::running; }
  bool proven() const {
    Verdict verdict = Verdict::unknown;
    host_.control.read_ledger([&](const Ledger& ledger) { verdict = ledger.verdict(exact_); });
    return !caller_.plan_only && (verdict == Verdict::optimal || verdict == Verdict::infeasible);
  }
  std::vector<Cost> best_costs() const {
    std::vector<Cost> costs;
    host_.control.read_ledger([&](const Ledger& ledger) { costs = ledger.best_costs(); });
    return costs;
  }
  bool has_solution() const {
    const std::vector<Cost> costs = best_costs();
    return std::all_of(costs.begin(), costs.end(), [&](Cost cost) { return cost < host_.skeleton.scale.limit; });
  }
  bool over() const { return stopped() || proven() || choice_.finished; }

  std::unique_ptr<Plan> plan(std::string_view algorithm, const StageDriver::Survey& survey,
                             std::vector<std::vector<AgentId>> orders = {}) const {
    return algorithm_named(algorithm).plan({host_.skeleton, crew_.groups(), survey.outlines, host_.rank_of,
                                            survey.memory, host_.resources.stop, std::move(orders)});
  }

  /// To look ahead, it needs DPOP's forecast.
  std::unique_ptr<Plan> plan_afb(const StageDriver::Survey& survey, double lookahead) const {
    return lookahead > 0 ? plan("afb", survey, choice_.forecast->orders) : plan("afb", survey);
  }

  void decide(std::string algorithm, std::string reason) {
    choice_.algorithm = std::move(algorithm);
    choice_.reason = std::move(reason);
    decided_(choice_);
  }

  /// Returns whether the stage ended by itself.
  bool stage(std::string algorithm, const Plan& plan, TableKind table, std::optional<double> slice,
             std::int64_t iterations = 0, double lookahead = 0) {
    if (caller_.plan_only) return true;
    const AlgorithmSettings settings{table.round == 0 ? options_.seed : mix(options_.seed, table.round), iterations,
                                     options_.gibbs.annealing, options_.shrink, lookahead};
    return crew_.run(
        {0, std::move(algorithm), "", table, settings, slice ? slice : time_left(), slice.has_value(), {}, 0}, plan);
  }

  void prove(const Plan& plan, std::optional<double> slice) {
    if (!over()) choice_.finished = stage(choice_.algorithm, plan, {}, slice);
  }

  void run_named() {
    const TableKind table{algorithm_named(options_.algorithm).samples, 0};
    const auto survey = crew_.survey(table);
    if (!survey || stopped()) return;
    lookahead_ = options_.algorithm == "afb" ? static_cast<double>(options_.lookahead.value_or(0)) : 0;
    if (options_.algorithm != "dpop" && (caller_.plan_only || lookahead_ > 0))
      choice_.forecast = plan("dpop", *survey)->forecast;
    const std::unique_ptr<Plan> named =
        options_.algorithm == "afb" ? plan_afb(*survey, lookahead_) : plan(options_.algorithm, *survey);
    if (options_.algorithm == "dpop") choice_.forecast = named->forecast;
    if (!named->forecast.refusal.empty() && !caller_.plan_only) throw RunError(named->forecast.refusal);
    decide(options_.algorithm,
           named->forecast.passes > 1 ? "it was asked for; " + describe(named->forecast) : choice_.reason);
    choice_.finished = stage(options_.algorithm, *named, table, std::nullopt,
                             options_.iterations.value_or(options_.time_limit ? 0 : kDefaultIterations), lookahead_);
  }

  static std::string describe(const Forecast& dpop) {
    std::string text = fmt::format("DPOP's largest table has {} {}", show_count(dpop.largest_table),
                                   dpop.largest_table == 1 ? "entry" : "entries");
    if (!dpop.refusal.empty()) return text + ", far past the memory";
    return dpop.passes > 1 ? fmt::format("{}, and it fits the memory in {} passes", text, show_count(dpop.passes))
                           : text;
  }

  /// Rounds of D-Gibbs, each more thorough than the last, for about this long, or until `patience` of them in a row
  /// gain nothing. At least one is run.
  void sample(double seconds, int patience) {
    const Stopwatch watch;
    for (int stale = 0; !over() && !caller_.plan_only;) {
      const std::vector<Cost> before = best_costs();
      const TableKind table{true, std::min(round_++, kMostRounds)};
      const auto survey = crew_.survey(table);
      if (!survey) return;
      const auto iterations = static_cast<std::int64_t>(20 * std::pow(3, table.round));
      const Stopwatch round;
      stage("dgibbs", *plan("dgibbs", *survey), table, std::max(seconds - watch.seconds(), 0.01),
            options_.iterations.value_or(iterations));
      stale = has_solution() && best_costs() == before ? stale + 1 : 0;
      if (stale >= patience || watch.seconds() + 3 * round.seconds() > seconds) return;
    }
  }

  /// When a trial shows no proof in sight, a good solution matters too. Most of the sampling is left for the end of the
  /// time, so that a proof that does come is not held up.
  void sample_around(const std::function<void(std::optional<double>)>& proof) {
    sample(slice(thresholds.early_seconds, kEarlyShare), kPatience);
    if (options_.time_limit) {
      const double late = slice(kLateSeconds, kLateShare);
      proof(*time_left() - late);
      sample(late, kMostRounds);
    }
    proof(std::nullopt);
  }

  /// By all agents together; a sum has a few times the entries of the table that is left of it.
  double summed_entries(double lookahead) const {
    double total = 0;
    for (const double table : choice_.forecast->tables) total += std::min(4 * table, lookahead);
    return total;
  }

  double largest_lookahead(double memory) const {
    double lookahead = kLargestLookahead;
    while (lookahead >= 1 && kBytesPerSummedEntry * summed_entries(lookahead) > memory) lookahead /= kLookaheadGrowth;
    return std::floor(lookahead);
  }

  /// AFB for about this long, or to the end. If it looks ahead, it starts again with larger tables each time that the
  /// search has taken a good part of what those will cost. Until there is a solution, plain AFB gets as much time: it
  /// starts from the most constrained agents, and so is often the quicker with hard constraints.
  void search(const StageDriver::Survey& survey, std::optional<double> seconds) {
    const Stopwatch watch;
    const auto turn = [&](double lookahead, double least, std::optional<double> slice) {
      if (seconds) slice = std::min(slice.value_or(INFINITY), *seconds - watch.seconds());
      if (over() || (slice && *slice <= least)) return false;
      choice_.finished = stage("afb", *plan_afb(survey, lookahead), {}, slice, 0, lookahead);
      return true;
    };
    for (double patience = 1;;) {
      const double pass = kSecondsPerSummedEntry * summed_entries(lookahead_);
      const double larger = lookahead_ * kLookaheadGrowth;
      const double next_pass = kSecondsPerSummedEntry * summed_entries(larger);
      const bool can_grow = larger <= largest_lookahead_ && next_pass <= 0.3 * time_left().value_or(INFINITY);
      const bool last = lookahead_ == 0 || (!can_grow && has_solution());
      const double slice = patience * (kShortestStage + 2 * pass + (can_grow ? next_pass / 4 : 0));
      if (!turn(lookahead_, pass, last ? std::nullopt : std::optional(slice)) || last) return;
      if (!has_solution()) turn(0, 0, slice);
      lookahead_ = can_grow ? larger : lookahead_;
      patience *= can_grow ? 1 : 2;
    }
  }

  void choose() {
    const auto survey = crew_.survey({});
    if (!survey || stopped()) return;
    const std::unique_ptr<Plan> dpop = plan("dpop", *survey);
    const Forecast& forecast = choice_.forecast.emplace(dpop->forecast);
    const Filling filling(survey->outlines);
    const double work = forecast.work + filling.work;
    const double reach =
        options_.time_limit ? *time_left() * 1e9 * host_.resources.threads.count() : thresholds.reachable_work;
    const bool dpop_fits = forecast.refusal.empty() && work <= std::max(reach, thresholds.quick_work);
    const std::string why = describe(forecast);

    if (dpop_fits && filling.predictable && work <= thresholds.quick_work) {
      decide("dpop", why);
      prove(*dpop, slice(thresholds.trial_seconds, 0.5));
    }
    if (over()) return;
    const double memory = *std::min_element(survey->memory.begin(), survey->memory.end());
    const bool can_fill = filling.work <= reach / 2 && filling.entries * sizeof(Cost) <= memory / 4;
    const std::string against =
        dpop_fits  ? ""
        : can_fill ? "; that would take too long"
                   : fmt::format("; with {} rows to fill, it would take too long", show_count(filling.rows));
    const bool afb_fits = plan_afb(*survey, 0)->forecast.refusal.empty();
    if (!dpop_fits && !afb_fits) {
      decide("dgibbs", why + against + "; AFB would not fit the memory");
      sample(time_left().value_or(kLateSeconds), options_.time_limit ? kMostRounds : kPatience);
      choice_.finished = !stopped();
      return;
    }
    decide(dpop_fits ? "dpop" : "afb", why + against + "; sampling finds an incumbent first");
    sample(slice(thresholds.trial_seconds, 0.5), 0);

    largest_lookahead_ = options_.lookahead ? 0 : largest_lookahead(memory);
    lookahead_ = options_.lookahead ? static_cast<double>(*options_.lookahead)
                 : can_fill         ? std::min(thresholds.first_lookahead, largest_lookahead_)
                                    : 0;
    if (!dpop_fits) {
      search(*survey, slice(thresholds.trial_seconds, 0.2));
      return sample_around([&](std::optional<double> seconds) { search(*survey, seconds); });
    }
    if (afb_fits && forecast.work > thresholds.quick_work / 3 && !over() && !caller_.plan_only) {
      search(*survey, slice(kProbeShare * forecast.work * 1e-9, kProbeShare));
      if (choice_.finished) return decide("afb", why + ", and a short trial of AFB finished first");
    }
    if (!filling.predictable) {
      const std::int64_t rows_before = host_.control.rows();
      prove(*dpop, slice(thresholds.trial_seconds, 0.15));
      if (static_cast<double>(host_.control.rows() - rows_before) < filling.rows - 0.9 * filling.searched_rows)
        return sample_around([&](std::optional<double> seconds) { prove(*dpop, seconds); });
    } else if (work > 3 * thresholds.quick_work) {
      // DPOP has nothing to show until it is done, and its forecast is rough.
      sample(slice(work * 1e-10, kEarlyShare), kPatience);
    }
    prove(*dpop, std::nullopt);
  }

  StageDriver& crew_;
  Host& host_;
  const Options& options_;
  const Caller& caller_;
  bool exact_;
  const std::function<void(const Choice&)>& decided_;
  Choice choice_;
  int round_ = 0;
  double lookahead_ = 0;
  double largest_lookahead_ = 0;
};

}  // namespace

Choice solve_with(StageDriver& crew, const Caller& caller, bool exact,
                  const std::function<void(const Choice&)>& decided) {
  return Strategy(crew, caller, exact, decided).run();
}

}  // namespace mva::core
