// Runs the follow-ups in turn, and keeps the result up to date with them, since the run may end at any time.
#include "runtime/follow_ups/follow_ups.hpp"

#include <fmt/core.h>

#include "formats/as_written.hpp"
#include "runtime/follow_ups/alternatives.hpp"
#include "runtime/follow_ups/conflict.hpp"
#include "runtime/follow_ups/soften.hpp"
#include "runtime/solutions/warm_start.hpp"

namespace mva::core {
namespace {

/// On rank 0.
class FollowUps {
 public:
  FollowUps(Hosting& hosting, const Decoder& decoder)
      : rank_(hosting.rank),
        options_(hosting.options),
        decoder_(decoder),
        problem_(*decoder.problem()),
        solver_(options_, hosting.resources, rank_.caller.started) {}

  /// These two return a solution that is better than the run's, if they come upon one.
  std::vector<Value> soften_if_unsolved() {
    const Verdict status = rank_.saver.snapshot().status;
    if (status == Verdict::optimal || status == Verdict::feasible) return {};
    const int least = status == Verdict::infeasible && problem_.scale.limit > problem_.dearest_total() ? 1 : 0;
    Softened last;
    soften(problem_, constraints(), least, solver_, 0.8 * solver_.patience(), [&](const Softened& softened) {
      last = softened;
      if (!problem_.restricted) check_formulas(problem_, last.values);
      Violation violation{named(last.values, problem_), {}, last.fewest};
      for (const int place : last.broken) violation.constraints.push_back(constraint_at(place));
      if (last.broken.empty() && problem_.price(last.values) < kForbidden) return;
      if (last.broken.empty())
        violation.constraints = {constraint_at(count(constraints()))},
        violation.minimal = status == Verdict::infeasible;
      rank_.saver.change_advice([&](Advice& advice) { advice.violation = std::move(violation); });
    });
    if (last.fewest && !last.broken.empty()) rank_.saver.note_infeasible();
    return problem_.price(last.values) < kForbidden ? last.values : std::vector<Value>();
  }

  std::vector<Value> list_alternatives() {
    const Result result = rank_.saver.snapshot();
    if (!result.standing.cost) return {};
    const Solution first{*result.standing.cost, values_of(result.assignment, problem_)};
    solutions_ = {first};
    const bool proven = find_alternatives(problem_, first, wanted(), solver_, [&](const Solution& solution) {
      if (problem_.price(solution.second) != solution.first)
        throw std::logic_error("internal error: an alternative does not cost what its solve says; please report this");
      check_formulas(problem_, solution.second);
      solutions_.push_back(solution);
      if (since_shown_.seconds() > 0.1) show_alternatives(first, false);
    });
    proven_ = proven && result.status == Verdict::optimal;
    wanted().select(solutions_);
    return solutions_[0].first < first.first ? solutions_[0].second : std::vector<Value>();
  }

  void close_alternatives() {
    const Result result = rank_.saver.snapshot();
    if (!result.standing.cost) return;
    show_alternatives({*result.standing.cost, values_of(result.assignment, problem_)}, proven_);
    if (wanted().only_optimal && solutions_.size() == wanted().most)
      rank_.caller.warn(fmt::format("the list of optimal solutions ends at its limit of {}", wanted().most));
  }

  /// Returns what only one agent may know of it, by agent.
  std::vector<Conflict> name_conflict() {
    std::vector<Conflict> own;
    find_conflict(problem_, constraints(), solver_, [&](std::span<const int> places, bool minimal) {
      if (places.size() == shown_places_ && !minimal) return;
      shown_places_ = places.size();
      Conflict shared{{}, minimal};
      own.assign(options_.private_output.empty() ? 0 : problem_.agents.size(), shared);
      for (const int place : places) {
        const AgentId owner = own.empty() ? AgentId() : only_owner(place);
        (owner.valid() ? own[owner] : shared).constraints.push_back(constraint_at(place));
        shared.hidden += owner.valid() ? 1 : 0;
      }
      rank_.saver.change_advice([&](Advice& advice) { advice.conflict = std::move(shared); });
    });
    return own;
  }

 private:
  const std::vector<HardConstraint>& constraints() {
    if (!constraints_) constraints_ = hard_constraints(problem_);
    return *constraints_;
  }

  NamedConstraint constraint_at(int place) {
    if (place == count(constraints())) return {problem_.scale.maximise ? "lower_bound" : "upper_bound", ""};
    const int function = constraints()[place].functions[0];
    return {problem_.functions[function].name, problem_.origins.of(function)};
  }

  AgentId only_owner(int place) {
    if (place == count(constraints()) || constraints()[place].variables.empty()) return {};
    const std::vector<int>& variables = constraints()[place].variables;
    const AgentId owner = problem_.variables[variables[0]].owner;
    return std::ranges::all_of(variables, [&](int v) { return problem_.variables[v].owner == owner; }) ? owner
                                                                                                       : AgentId();
  }

  WantedSolutions wanted() const {
    const int asked = options_.solutions.value_or(1);
    return {static_cast<std::size_t>(asked == Options::kAllOptimal ? Options::kMostSolutions : asked),
            asked == Options::kAllOptimal, options_.differ.value_or(1)};
  }

  /// The result's own solution comes first, so any that is better is held back until it has become that.
  void show_alternatives(const Solution& own, bool proven) {
    std::vector<Solution> shown{own};
    std::ranges::copy_if(solutions_, std::back_inserter(shown),
                         [&](const Solution& other) { return other.first >= own.first; });
    wanted().select(shown);
    Alternatives alternatives{{}, proven};
    for (const auto& [cost, values] : shown) {
      std::vector<Assigned> assignment = named(values, problem_);
      alternatives.solutions.emplace_back(cost - decoder_.changes_in(assignment).cost, std::move(assignment));
    }
    rank_.saver.change_advice([&](Advice& advice) { advice.alternatives = std::move(alternatives); });
    since_shown_.lap();
  }

  Rank& rank_;
  const Options& options_;
  const Decoder& decoder_;
  const Problem& problem_;
  SideSolver solver_;
  std::optional<std::vector<HardConstraint>> constraints_;
  std::vector<Solution> solutions_;
  bool proven_ = false;
  Stopwatch since_shown_;
  std::size_t shown_places_ = SIZE_MAX;
};

}  // namespace

void check_follow_ups(const Job& job) {
  const Options& options = job.options;
  if (options.differ && !options.solutions) throw InputError("differ needs solutions, which says how many to list");
  if (options.change_cost && options.warm_start.empty() && !job.plan && !job.revision)
    throw InputError("change_cost needs warm_start, which has the plan that changes are counted from");
  if (!options.soften && !options.solutions && !options.change_cost) return;
  const char* const name = options.soften ? "soften" : options.solutions ? "solutions" : "change_cost";
  if (!job.problem) throw InputError(fmt::format("{} needs the whole problem, not a split one", name));
  if (!options.private_output.empty())
    throw InputError(fmt::format("{} has rank 0 work with private values, so it cannot go with private_output", name));
}

Options options_for_search(const Options& options) {
  Options own = options;
  if (own.time_limit && own.wants_alternatives()) *own.time_limit /= 2;
  return own;
}

void follow_up(Hosting& hosting, const Decoder* decoder) {
  Rank& rank = hosting.rank;
  const Options& options = hosting.options;
  std::optional<FollowUps> own;
  if (decoder != nullptr && decoder->problem() != nullptr) own.emplace(hosting, *decoder);
  if (options.soften) adopt_solution(hosting, decoder, own ? own->soften_if_unsolved() : std::vector<Value>(), 0);
  if (options.solutions) adopt_solution(hosting, decoder, own ? own->list_alternatives() : std::vector<Value>(), 1);
  if (options.solutions && own) own->close_alternatives();

  std::vector<Conflict> private_parts;
  if (own && rank.caller.wants_conflict && rank.saver.is_infeasible()) private_parts = own->name_conflict();
  if (options.private_output.empty()) return;
  std::vector<std::vector<std::pair<AgentId, Conflict>>> by_rank(rank.collectives.size());
  for (int agent = 0; agent < count(private_parts); ++agent)
    by_rank[hosting.rank_of[agent]].emplace_back(agent, std::move(private_parts[agent]));
  rank.saver.note_own_conflicts(rank.collectives.scatter(std::move(by_rank)));
}

}  // namespace mva::core
