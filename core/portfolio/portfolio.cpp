#include "portfolio/portfolio.hpp"

#include <algorithm>

#include "base/resources.hpp"

namespace mva::core {

bool Portfolio::finish_round() {
  while (turn_ < engines_.size()) {
    const Engine& engine = *engines_[turn_];
    if (engine.share(state_) > 0 && engine.credit >= std::max(engine.least_step, shortest_step_)) return false;
    // Each share is asked for as late as can be, so it reflects what the engines before have just achieved.
    if (++turn_ < engines_.size()) engines_[turn_]->credit += engines_[turn_]->share(state_) * round_;
  }
  return true;
}

void Portfolio::go_to(const Engine& engine) {
  for (turn_ = 0; engines_.at(turn_).get() != &engine;) ++turn_;
}

int Portfolio::step() {
  // Rounds in which no engine is due grow, so that a long wait takes few.
  for (double stretch = 1; finish_round(); stretch *= 2) {
    round_ = stretch * next_round_();
    turn_ = 0;
    engines_[0]->credit += engines_[0]->share(state_) * round_;
  }
  Engine& engine = *engines_[turn_];
  const StepResult result = engine.step(engine.credit);
  engine.credit -= result.seconds;
  state_ = {std::max(state_.lower_bound, result.lower_bound), result.upper_bound, result.solved,
            state_.seconds + result.seconds};
  state_.forecast = time_to_proof();
  if (result.interrupted) throw Interrupted();
  return static_cast<int>(turn_);
}

double Portfolio::time_to_proof() const {
  double least = kNoForecast;
  for (const auto& engine : engines_) least = std::min(least, engine->time_to_proof(state_));
  return least;
}

}  // namespace mva::core
