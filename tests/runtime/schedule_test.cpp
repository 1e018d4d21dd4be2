// The schedule of `auto`, on stages that only move a fake clock.
#include "runtime/planning/schedule.hpp"

#include <fmt/core.h>

#include <cmath>

#include "support/problems.hpp"

namespace mva::core::test {
namespace {

using ::testing::ElementsAre;

class FakeStages final : public Stages {
 public:
  /// Returns each algorithm's turn as "name seconds", with turns in a row added up.
  std::vector<std::string> follow(const std::string& settings = "") {
    const Options options = caller_for({}, settings).job().options;
    limit_ = options.time_limit.value_or(1e6);
    choice = follow_schedule(*this, {options, 1, false, pooling});
    std::vector<std::string> lines;
    for (const auto& [name, seconds] : turns_) lines.push_back(fmt::format("{} {:.1f}", name, seconds));
    return lines;
  }

  double seconds() const override { return now_; }
  bool stopped() const override { return now_ >= limit_; }
  Achieved achieved() const override { return {proven_, cost_ < kForbidden, {cost_}, 0}; }
  void explain(const Choice& /*choice*/) override {}

  std::optional<Survey> survey(TableKind /*kind*/) override {
    Outline outline;
    outline.predictable = predictable;
    outline.rows = 100;
    outline.work = fill_needs * 1e9;
    return Survey{{outline}, {1e9}};
  }

  std::unique_ptr<Plan> plan(std::string_view algorithm, const Survey& /*survey*/,
                             const Parameters& /*parameters*/) override {
    auto plan = std::make_unique<FakePlan>();
    if (algorithm == "dpop") plan->forecast = {dpop_forecast * 1e9, 1e9, 1e9, 1, ""};
    if (algorithm != "dpop" && !search_fits) plan->forecast.refusal = "too long a line";
    return plan;
  }

  bool run(const StageRequest& request, const Plan& /*plan*/) override { return run_pooled(request); }

  bool run_pooled(const StageRequest& request) override {
    const bool samples = request.algorithm == "dgibbs";
    const bool eliminates = request.algorithm == "dpop" && pooling != Pooling::lone_agents;
    const bool gives_up = request.patience && request.algorithm != "afb" && search_needs > 2 * *request.patience;
    const double needed = samples
                              ? (request.parameters.has(kIterations) ? request.parameters[kIterations] * 0.005 : 1e9)
                          : eliminates ? dpop_needs
                          : gives_up   ? 0.5
                                       : search_needs;
    const double taken = std::min({needed, request.cut_short ? *request.seconds : INFINITY, limit_ - now_});
    now_ = taken == limit_ - now_ ? limit_ : now_ + taken;
    if (turns_.empty() || turns_.back().first != request.algorithm) turns_.emplace_back(request.algorithm, 0);
    turns_.back().second += taken;
    if (samples && gains-- > 0) cost_ = std::min<Cost>(cost_, 1000) - 1;
    proven_ = !samples && !gives_up && taken == needed;
    return taken == needed && (!gives_up || request.algorithm == "batchbb");
  }

  // Seconds.
  double dpop_forecast = 1e9;
  double dpop_needs = 1e9;
  double search_needs = 1e9;
  double fill_needs = 0;
  bool predictable = true;
  bool search_fits = true;
  Pooling pooling = Pooling::none;
  int gains = 100;  ///< rounds of sampling that find something better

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
  EXPECT_THAT(stages.follow(), ElementsAre("dpop 2.0", "dgibbs 0.1", "dpop 50.0"));
}

TEST(RuntimeSchedule, BeforeALongDpopASearchIsTried) {
  FakeStages slow;
  slow.dpop_forecast = slow.dpop_needs = 20;
  EXPECT_THAT(slow.follow(), ElementsAre("batchbb 0.5", "dgibbs 1.3", "dpop 20.0"));
  EXPECT_EQ(slow.choice.algorithm, "dpop");
  FakeStages quick;
  quick.dpop_forecast = 20;
  quick.search_needs = 1;
  EXPECT_THAT(quick.follow(), ElementsAre("batchbb 1.0"));
  EXPECT_EQ(quick.choice.algorithm, "batchbb");
}

TEST(RuntimeSchedule, AProofInSightIsNotInterrupted) {
  FakeStages stages;
  stages.search_needs = 40;
  EXPECT_THAT(stages.follow("time_limit=100"), ElementsAre("batchbb 40.0"));
  EXPECT_FALSE(stages.choice.pooled);
}

TEST(RuntimeSchedule, WithNoProofInSightTheLastThirdOfTheTimeIsForSampling) {
  FakeStages stages;
  const std::vector<std::string> turns = stages.follow("time_limit=100");
  EXPECT_THAT(turns, ElementsAre("batchbb 0.5", "dgibbs 1.3", "batchbb 63.8", "dgibbs 10.8", "batchbb 23.6"));
  EXPECT_EQ(stages.seconds(), 100);
  EXPECT_FALSE(stages.choice.finished);
}

TEST(RuntimeSchedule, AgentsThatMayBePooledAreAndTheChoiceSaysSo) {
  FakeStages stages;
  stages.pooling = Pooling::groups;
  stages.search_needs = 3;
  EXPECT_THAT(stages.follow(), ElementsAre("pooled 3.0"));
  EXPECT_TRUE(stages.choice.pooled);
}

TEST(RuntimeSchedule, WhereTheMvaTablesCannotBeFilledAfbSearches) {
  FakeStages stages;
  stages.fill_needs = 1e6;
  stages.search_needs = 10;
  EXPECT_THAT(stages.follow(), ElementsAre("dgibbs 0.1", "afb 2.0", "dgibbs 1.2", "afb 10.0"));
}

TEST(RuntimeSchedule, RowsOfUnknownCostGetATrialAndThenSampling) {
  FakeStages stages;
  stages.predictable = false;
  stages.dpop_forecast = 0.01;
  stages.dpop_needs = 40;
  EXPECT_THAT(stages.follow(), ElementsAre("dgibbs 0.1", "dpop 2.0", "dgibbs 1.2", "dpop 40.0"));
}

TEST(RuntimeSchedule, WhereNoProofFitsItSamplesUntilNothingIsGained) {
  FakeStages stages;
  stages.search_fits = false;
  stages.gains = 1;
  EXPECT_THAT(stages.follow(), ElementsAre("dgibbs 4.0"));
  EXPECT_TRUE(stages.choice.finished);
}

TEST(RuntimeSchedule, WhereNoProofFitsItSamplesUpToAnyTimeLimit) {
  for (const int limit : {1, 3, 5, 9, 14}) {
    FakeStages stages;
    stages.search_fits = false;
    EXPECT_THAT(stages.follow(fmt::format("time_limit={}", limit)), ElementsAre(fmt::format("dgibbs {}.0", limit)));
    EXPECT_FALSE(stages.choice.finished);
  }
}

}  // namespace mva::core::test
