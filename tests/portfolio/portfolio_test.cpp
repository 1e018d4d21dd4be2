#include "portfolio/portfolio.hpp"

#include <numeric>

#include "support/problems.hpp"

namespace mva::core::test {

/// Takes what it is given, or `at_least`, and notes its steps.
struct ScriptedEngine final : Engine {
  explicit ScriptedEngine(std::optional<double> own_share) : fixed_share(own_share) {}
  StepResult step(double seconds) override {
    result.seconds = steps.emplace_back(std::max(seconds, at_least));
    return result;
  }
  double share(const PortfolioState& state) const override { return fixed_share.value_or(Engine::share(state)); }
  double total() const { return std::accumulate(steps.begin(), steps.end(), 0.0); }

  std::optional<double> fixed_share;
  double at_least = 0;
  StepResult result;
  std::vector<double> steps;
};

class Portfolios : public ::testing::Test {
 protected:
  ScriptedEngine& add(std::optional<double> share) { return portfolio_.add(std::make_unique<ScriptedEngine>(share)); }
  void run_for(double seconds) {
    while (portfolio_.state().seconds < seconds) portfolio_.step();
  }
  Portfolio portfolio_{[] { return 1.0; }, 1e-3};
};

TEST_F(Portfolios, KeepToTheSharesThoughAnEngineOverrunsOrWaits) {
  ScriptedEngine& plain = add(1);
  ScriptedEngine& overruns = add(0.5);
  ScriptedEngine& waits = add(2);
  const ScriptedEngine& retired = add(0);
  overruns.at_least = 7;
  waits.least_step = 25;
  run_for(3500);
  EXPECT_NEAR(plain.total(), 1000, 15);
  EXPECT_NEAR(overruns.total(), 500, 15);
  EXPECT_NEAR(waits.total(), 2000, 30);
  EXPECT_GE(std::ranges::min(waits.steps), 25);
  EXPECT_TRUE(retired.steps.empty());
}

TEST_F(Portfolios, GiveHeadStartsFirstAndThenFollowTheBestForecast) {
  ScriptedEngine& slow = add(std::nullopt);
  ScriptedEngine& quick = add(std::nullopt);
  quick.credit = 0.25;
  slow.forecast = 100;
  quick.forecast = 50;
  EXPECT_EQ(portfolio_.step(), 1);
  EXPECT_EQ(quick.total(), 0.25);
  run_for(1000);
  EXPECT_NEAR(slow.total() / quick.total(), Engine::kLeastShare, 0.01);
  EXPECT_EQ(portfolio_.time_to_proof(), 50);
}

TEST_F(Portfolios, ReachAnEngineThatOwesFarMoreThanARound) {
  add(1).credit = -1e15;
  EXPECT_EQ(portfolio_.step(), 0);
}

TEST_F(Portfolios, KeepTheBestBoundAlsoFromAStepThatWasInterrupted) {
  add(1).result = {0, 9, 20, true, true};
  add(1).result = {0, 4, 15, true};
  EXPECT_THROW(portfolio_.step(), Interrupted);
  EXPECT_EQ(portfolio_.step(), 1);
  EXPECT_EQ(portfolio_.state().lower_bound, 9);
  EXPECT_EQ(portfolio_.state().upper_bound, 15);
}

}  // namespace mva::core::test
