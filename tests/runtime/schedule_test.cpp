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
    choice = follow_schedule(*this, {options});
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
    return Survey{{outline}, {1e9}};
  }

  std::unique_ptr<Plan> plan(std::string_view algorithm, const Survey& /*survey*/,
                             const Parameters& /*parameters*/) override {
    auto plan = std::make_unique<FakePlan>();
    if (algorithm == "dpop") plan->forecast = {dpop_forecast * 1e9, 1e9, 1e9, 1, std::vector(20, 1e9), ""};
    if (algorithm == "afb" && !afb_fits) plan->forecast.refusal = "too long a line";
    return plan;
  }

  bool run(const StageRequest& request, const Plan& /*plan*/) override {
    const bool samples = request.algorithm == "dgibbs";
    const double needed = samples                      ? request.parameters[kIterations] * 0.005
                          : request.algorithm == "afb" ? afb_needs
                                                       : dpop_needs;
    const double taken = std::min({needed, request.cut_short ? *request.seconds : INFINITY, limit_ - now_});
    now_ = taken == limit_ - now_ ? limit_ : now_ + taken;
    if (turns_.empty() || turns_.back().first != request.algorithm) turns_.emplace_back(request.algorithm, 0);
    turns_.back().second += taken;
    if (request.algorithm == "afb") lookaheads.push_back(request.parameters.given.at("lookahead"));
    if (samples && gains-- > 0) cost_ = std::min<Cost>(cost_, 1000) - 1;
    proven_ = !samples && taken == needed;
    return taken == needed;
  }

  // Seconds.
  double dpop_forecast = 1e9;
  double dpop_needs = 1e9;
  double afb_needs = 1e9;
  bool predictable = true;
  bool afb_fits = true;
  int gains = 100;  ///< rounds of sampling that find something better

  Choice choice;
  std::vector<double> lookaheads;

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
  stages.dpop_forecast = stages.dpop_needs = 0.1;
  EXPECT_THAT(stages.follow(), ElementsAre("dpop 0.1"));
  EXPECT_TRUE(stages.choice.finished);
}

TEST(RuntimeSchedule, AWrongForecastCostsTwoSecondsBeforeThereIsASolution) {
  FakeStages stages;
  stages.dpop_forecast = 0.05;
  stages.dpop_needs = 50;
  EXPECT_THAT(stages.follow(), ElementsAre("dpop 2.0", "dgibbs 0.1", "dpop 50.0"));
}

TEST(RuntimeSchedule, BeforeALongDpopAfbGetsAFifthOfItsTime) {
  FakeStages slow;
  slow.dpop_forecast = slow.dpop_needs = 20;
  EXPECT_THAT(slow.follow(), ElementsAre("dgibbs 0.1", "afb 4.0", "dgibbs 1.2", "dpop 20.0"));
  FakeStages quick;
  quick.dpop_forecast = 20;
  quick.afb_needs = 0.01;
  EXPECT_THAT(quick.follow(), ElementsAre("dgibbs 0.1", "afb 0.0"));
  EXPECT_EQ(quick.choice.algorithm, "afb");
}

TEST(RuntimeSchedule, WithNoProofInSightTheLastThirdOfTheTimeIsForSampling) {
  FakeStages stages;
  const std::vector<std::string> turns = stages.follow("time_limit=100");
  EXPECT_THAT(turns, ElementsAre("dgibbs 0.1", "afb 2.0", "dgibbs 1.2", "afb 62.9", "dgibbs 10.8", "afb 23.0"));
  EXPECT_EQ(stages.seconds(), 100);
  EXPECT_FALSE(stages.choice.finished);
  EXPECT_TRUE(std::is_sorted(stages.lookaheads.begin(), stages.lookaheads.end()));
  EXPECT_GT(stages.lookaheads.back(), stages.lookaheads.front());
}

TEST(RuntimeSchedule, UntilThereIsASolutionPlainAfbTakesTurns) {
  FakeStages stages;
  stages.gains = 0;
  stages.follow("time_limit=30 lookahead=500");
  EXPECT_THAT(stages.lookaheads, ::testing::Each(::testing::AnyOf(500, 0)));
  EXPECT_NEAR(std::count(stages.lookaheads.begin(), stages.lookaheads.end(), 0), count(stages.lookaheads) / 2, 2);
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
  stages.afb_fits = false;
  stages.gains = 1;
  EXPECT_THAT(stages.follow(), ElementsAre("dgibbs 4.0"));
  EXPECT_TRUE(stages.choice.finished);
}

}  // namespace mva::core::test
