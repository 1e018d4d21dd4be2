// The schedule of `auto`, on stages that only move a fake clock.
#include "runtime/planning/schedule.hpp"

#include <fmt/core.h>

#include <cmath>

#include "support/problems.hpp"

namespace mva::core::test {
namespace {

using ::testing::ElementsAre;
using ::testing::StartsWith;

class FakeStages final : public Stages {
 public:
  /// Returns each algorithm's turn as "name seconds", with turns in a row added up. Local search and the dual bound
  /// are all "local".
  std::vector<std::string> follow(const std::string& settings = "") {
    const Options options = caller_for({}, settings).job().options;
    limit_ = options.time_limit.value_or(1e6);
    choice = follow_schedule(*this, {options, 1, false, pooling, variables, true, SumForm::none, rules});
    std::vector<std::string> lines;
    for (const auto& [name, seconds] : turns_) lines.push_back(fmt::format("{} {:.1f}", name, seconds));
    return lines;
  }

  double total(const std::string& name) const {
    double sum = 0;
    for (const auto& turn : turns_) sum += turn.first == name ? turn.second : 0;
    return sum;
  }

  double seconds() const override { return now_; }
  bool stopped() const override { return now_ >= limit_; }
  Achieved achieved() const override { return {proven_, cost_ < kForbidden, {cost_}, {bound}, 0, forecast_, proven_}; }
  void explain(const Choice& /*choice*/) override {}

  std::optional<Workload> workload(TableKind /*kind*/) override {
    TableSummary summary;
    summary.predictable = predictable;
    summary.rows = 100;
    summary.work = fill_needs * 1e9;
    return Workload{{summary}, {1e9}};
  }

  std::unique_ptr<Plan> plan(std::string_view algorithm, const Workload& /*workload*/,
                             const Parameters& /*parameters*/) override {
    auto plan = std::make_unique<FakePlan>();
    if (algorithm == "dpop") plan->forecast = {dpop_forecast * 1e9, 1e9, 1e9, 1, ""};
    if (algorithm != "dpop" && !search_fits) plan->forecast.refusal = "too long a line";
    return plan;
  }

  bool run(const StageRequest& request, const Plan& /*plan*/) override { return run_pooled(request); }

  bool run_pooled(const StageRequest& request) override {
    const bool local = request.algorithm != "pooled" && algorithm_named(request.algorithm).in_blocks;
    const bool eliminates = request.algorithm == "dpop" && pooling != Pooling::lone_agents;
    const bool resumes = !local && !eliminates && pooling != Pooling::none;
    const double left = search_needs - (resumes ? searched_ : 0);
    if (resumes) forecast_ = search_knows ? left : 1e4;
    const bool gives_up = !local && request.patience && request.algorithm != "afb" &&
                          (resumes ? forecast_ : left) > 2 * *request.patience;
    const double needed = request.algorithm == "dual" ? 0
                          : local                     ? request.seconds.value()
                          : eliminates                ? dpop_needs
                          : !gives_up                 ? left
                          : resumes                   ? std::min(left, request.least_seconds)
                                                      : 0.5;
    const double taken = std::min({needed, request.cut_short ? *request.seconds : INFINITY, limit_ - now_});
    now_ = taken == limit_ - now_ ? limit_ : now_ + taken;
    const bool schedules = request.algorithm.ends_with("schedule");
    const std::string name = local && !schedules ? "local" : request.algorithm;
    if (turns_.empty() || turns_.back().first != name) turns_.emplace_back(name, 0);
    turns_.back().second += taken;
    if (local) last_local[request.algorithm] = taken;
    if (local && !schedules && (cost_ == kForbidden || (request.algorithm == gainer && now_ < gains_until)))
      cost_ = std::min<Cost>(cost_, 1000) - 1;
    searched_ += resumes ? taken : 0;
    proven_ = !local && taken == (eliminates ? dpop_needs : left);
    return proven_ || (taken == needed && !resumes);
  }

  // Seconds.
  double dpop_forecast = 1e9;
  double dpop_needs = 1e9;
  double search_needs = 1e9;
  double fill_needs = 0;
  bool predictable = true;
  bool search_fits = true;
  Pooling pooling = Pooling::none;
  double variables = 50;
  RuleForm rules = RuleForm::none;  ///< their engines find nothing
  double gains_until = 1e9;         ///< up to this time, local search finds something better
  std::string gainer = "anneal";
  bool search_knows = true;  ///< how long it needs
  Cost bound = 0;
  std::map<std::string, double> last_local;  ///< the seconds of each one's last stage

  Choice choice;

 private:
  struct FakePlan : Plan {
    std::string encode() const override { return ""; }
    std::unique_ptr<Algorithm> make_agent(const AgentSetup& /*setup*/) const override { return nullptr; }
    Payload decode_message(wire::Reader& /*reader*/, int /*type*/, bool /*for_many*/) const override { return {}; }
  };

  double now_ = 0;
  double limit_ = 0;
  bool proven_ = false;
  double searched_ = 0;
  double forecast_ = 0;
  Cost cost_ = kForbidden;
  std::vector<std::pair<std::string, double>> turns_;
};

}  // namespace

TEST(RuntimeSchedule, AQuickDpopRunsAlone) {
  FakeStages stages;
  stages.dpop_forecast = stages.dpop_needs = 0.02;
  EXPECT_THAT(stages.follow(), ElementsAre("dpop 0.0"));
  EXPECT_TRUE(stages.choice.finished);
}

TEST(RuntimeSchedule, AWrongForecastCostsTwoSecondsBeforeThereIsASolution) {
  FakeStages stages;
  stages.dpop_forecast = 0.02;
  stages.dpop_needs = 50;
  EXPECT_THAT(stages.follow(), ElementsAre("dpop 2.0", "local 0.0", "dpop 50.0"));
}

TEST(RuntimeSchedule, BeforeALongDpopASearchIsTried) {
  FakeStages slow;
  slow.dpop_forecast = slow.dpop_needs = 20;
  EXPECT_THAT(slow.follow(), ElementsAre("batchbb 0.5", "local 2.0", "dpop 20.0"));
  EXPECT_EQ(slow.choice.algorithm, "dpop");
  FakeStages quick;
  quick.dpop_forecast = 20;
  quick.search_needs = 1;
  EXPECT_THAT(quick.follow(), ElementsAre("batchbb 1.0"));
  EXPECT_EQ(quick.choice.algorithm, "batchbb");
}

TEST(RuntimeSchedule, AProofInSightIsNotInterrupted) {
  FakeStages stages;
  stages.search_needs = 80;
  EXPECT_THAT(stages.follow("time_limit=100"), ElementsAre("batchbb 80.0"));
  EXPECT_FALSE(stages.choice.pooled);
}

TEST(RuntimeSchedule, AProofThatCannotFinishGetsNextToNothing) {
  FakeStages stages;
  stages.gains_until = 1;
  EXPECT_THAT(stages.follow("time_limit=100").back(), StartsWith("local"));
  EXPECT_GT(stages.total("local"), 97);
  EXPECT_EQ(stages.seconds(), 100);
  EXPECT_EQ(stages.choice.algorithm, "anneal");
  EXPECT_FALSE(stages.choice.finished);
}

TEST(RuntimeSchedule, APoolThatCannotFinishRaisesItsBoundOnceLocalSearchGainsNothing) {
  FakeStages gaining;
  gaining.pooling = Pooling::groups;
  FakeStages stale = gaining;
  stale.gains_until = 1;
  gaining.follow("time_limit=100");
  stale.follow("time_limit=100");
  EXPECT_GT(gaining.total("local"), 85);
  EXPECT_NEAR(stale.total("pooled"), 65, 15);
}

TEST(RuntimeSchedule, AProofWithoutAForecastGetsTheTimeOnceNothingIsGained) {
  FakeStages stages;
  stages.pooling = Pooling::groups;
  stages.search_knows = false;
  stages.search_needs = 30;
  FakeStages gaining = stages;
  stages.gains_until = 0;
  stages.follow("time_limit=60");
  EXPECT_TRUE(stages.choice.finished);
  EXPECT_EQ(stages.choice.algorithm, "pooled");
  gaining.follow("time_limit=60");
  EXPECT_GT(gaining.total("local"), 50);
}

TEST(RuntimeSchedule, WithoutATimeLimitItKeepsImprovingUntilItIsStopped) {
  FakeStages stages;
  stages.pooling = Pooling::groups;
  stages.search_needs = 1e30;
  stages.follow();
  EXPECT_GT(stages.total("local"), 0.8 * stages.seconds());
  EXPECT_FALSE(stages.choice.finished);
}

TEST(RuntimeSchedule, WhicheverLocalSearchGainsGetsMostOfTheTurn) {
  for (const auto& [gainer, other] : {std::pair{"anneal", "lns"}, {"lns", "anneal"}}) {
    FakeStages stages;
    stages.gainer = gainer;
    stages.follow("time_limit=100");
    EXPECT_GT(stages.last_local[gainer], 40);
    EXPECT_LT(stages.last_local[other], 0.7 * stages.last_local[gainer]);
  }
}

TEST(RuntimeSchedule, AHugeProblemHasASolutionBeforeAnythingIsPlanned) {
  FakeStages stages;
  stages.variables = 1e5;
  stages.dpop_forecast = stages.dpop_needs = 0.02;
  stages.bound = 990;
  EXPECT_THAT(stages.follow(), ElementsAre(StartsWith("local"), "dpop 0.0"));
  EXPECT_LT(stages.seconds(), 10);
}

TEST(RuntimeSchedule, AgentsThatMayBePooledAreAndTheChoiceSaysSo) {
  FakeStages stages;
  stages.pooling = Pooling::groups;
  stages.search_needs = 3;
  EXPECT_THAT(stages.follow(), ElementsAre("pooled 3.0"));
  EXPECT_TRUE(stages.choice.pooled);
}

TEST(RuntimeSchedule, WhereTheMvaTablesCannotBeFilledAfbSearchesInLongerAndLongerTurns) {
  FakeStages stages;
  stages.fill_needs = 1e6;
  stages.search_needs = 10;
  stages.gains_until = 0;
  const std::vector<std::string> turns = stages.follow();
  EXPECT_EQ(turns.front(), "local 0.0");
  EXPECT_EQ(turns.back(), "afb 10.0");
  EXPECT_LT(stages.seconds(), 30);
}

TEST(RuntimeSchedule, RowsOfUnknownCostGetATrialAndThenTakeTurnsWithLocalSearch) {
  FakeStages stages;
  stages.predictable = false;
  stages.dpop_forecast = 0.01;
  stages.dpop_needs = 20;
  stages.gains_until = 0;
  const std::vector<std::string> turns = stages.follow();
  EXPECT_THAT(std::vector(turns.begin(), turns.begin() + 3), ElementsAre("local 0.0", "dpop 2.0", StartsWith("local")));
  EXPECT_EQ(turns.back(), "dpop 20.0");
}

TEST(RuntimeSchedule, WhereNoProofFitsItImprovesUntilNothingIsGained) {
  FakeStages stages;
  stages.search_fits = false;
  stages.gains_until = 1;
  EXPECT_THAT(stages.follow(), ElementsAre("local 39.0"));
  EXPECT_TRUE(stages.choice.finished);
}

TEST(RuntimeSchedule, WhereNoProofFitsItImprovesUpToAnyTimeLimit) {
  for (const int limit : {1, 3, 5, 9, 14}) {
    FakeStages stages;
    stages.search_fits = false;
    EXPECT_THAT(stages.follow(fmt::format("time_limit={}", limit)), ElementsAre(fmt::format("local {}.0", limit)));
    EXPECT_FALSE(stages.choice.finished);
  }
}

TEST(RuntimeSchedule, TablesDoNotWaitForRulesThatFindNoSolution) {
  FakeStages stages;
  stages.rules = RuleForm::beside_tables;
  stages.pooling = Pooling::groups;
  stages.search_needs = 0.05;
  stages.follow();
  EXPECT_TRUE(stages.choice.finished);
  EXPECT_GT(stages.total("pooled_schedule"), 0);
  EXPECT_LT(stages.seconds(), 0.1);
}

}  // namespace mva::core::test
