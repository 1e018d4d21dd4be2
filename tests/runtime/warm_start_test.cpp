// Plans that are partial, broken or of another version of the problem, and the cost of departing from them.
#include "base/text.hpp"
#include "support/dice.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

constexpr int kNotInPlan = -1;
constexpr int kNotInDomain = 99;

std::vector<int> draw_plan(const Specimen& specimen, Dice& dice) {
  std::vector<int> plan;
  for (const int size : specimen.sizes)
    plan.push_back(!plan.empty() && dice.chance(0.15) ? kNotInPlan
                   : dice.chance(0.1)                 ? kNotInDomain
                                                      : dice.below(size));
  return plan;
}

Caller starting_from(const std::vector<int>& plan, const Problem& problem, const std::string& settings) {
  SavedResult saved{"plan", {}, true, {{"gone", Label::of(0)}}};
  for (int v = 0; v < count(plan); ++v) {
    if (plan[v] != kNotInPlan) saved.assignment["x" + std::to_string(v)] = Label::of(plan[v]);
  }
  Caller caller = caller_for(problem, settings);
  caller.job = [make = caller.job, saved] {
    Job job = make();
    job.plan = std::make_shared<SavedResult>(saved);
    return job;
  };
  return caller;
}

int differences(const std::vector<int>& plan, const std::vector<int>& values) {
  int changed = 0;
  for (int v = 0; v < count(plan); ++v) changed += plan[v] != kNotInPlan && plan[v] != values[v] ? 1 : 0;
  return changed;
}

std::vector<int> values_by_number(const Result& result) {
  std::vector<int> values(result.assignment.size());
  for (const Assigned& entry : result.assignment)
    values.at(std::stoi(entry.variable.substr(1))) = std::stoi(entry.value.text);
  return values;
}

}  // namespace

TEST(RuntimeWarmStart, AnyPlanLeavesTheAnswerTrue) {
  for (int seed = 0; seed < cases(120); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const Specimen specimen = Specimen::draw(seed);
    const std::string how = std::array{"", "algorithm=afb", "reformulation=decomposition"}[seed % 3];
    check(specimen, run_on(1 + seed % 2, starting_from(draw_plan(specimen, dice), parse(specimen.xcsp()), how)), true);
  }
}

TEST(RuntimeWarmStart, TheCostOfChangesAgreesWithBruteForce) {
  int compared = 0;
  for (int seed = 0; seed < cases(200); ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Specimen specimen = Specimen::draw(seed);
    specimen.upper_bound.reset();
    const std::vector<int> plan = draw_plan(specimen, dice);
    const std::int64_t each = dice.one_of({0, 1, 7, 1000});
    const std::int64_t signed_each = specimen.maximise ? -each : each;
    Specimen::Price best;
    specimen.for_each_solution([&](const std::vector<int>& values, std::int64_t cost) {
      cost += signed_each * differences(plan, values);
      if (!best || specimen.better(cost, *best)) best = cost;
    });
    const Result result =
        run_on(1 + seed % 2, starting_from(plan, parse(specimen.xcsp()), "change_cost=" + specimen.show(each)));
    ASSERT_EQ(result.status, best ? Verdict::optimal : Verdict::infeasible);
    if (!best) continue;
    ++compared;
    const std::vector<int> values = values_by_number(result);
    EXPECT_EQ(specimen.read(result.scale.show_exactly(*result.standing.cost)), best);
    EXPECT_EQ(specimen.read(result.scale.show_exactly(*result.cost())), specimen.cost_of(values));
    EXPECT_EQ(result.changes.variables, differences(plan, values));
  }
  EXPECT_GT(compared, cases(200) / 4);
}

}  // namespace mva::core::test
