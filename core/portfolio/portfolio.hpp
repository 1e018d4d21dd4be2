// Shares time among engines by deficit round robin (Shreedhar and Varghese 1996). In each round, every engine in turn
// is credited its share of the round's length, and steps while its credit lasts. What it overdraws, it owes.
//
// The portfolio reads no clock. So ranks whose engines report the same results all take the same steps. Its choices
// affect only the time: each bound is one engine's alone.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "portfolio/engine.hpp"

namespace mva::core {

class Portfolio {
 public:
  /// `next_round` gives the length of each round as it begins. Head starts come before the first.
  Portfolio(std::function<double()> next_round, double shortest_step)
      : next_round_(std::move(next_round)), shortest_step_(shortest_step) {}

  template <class Kind>
  Kind& add(std::unique_ptr<Kind> engine) {
    return static_cast<Kind&>(*engines_.emplace_back(std::move(engine)));
  }
  /// Steps the next engine that is due, and returns its place. Some engine must have a share.
  /// Throws Interrupted if that engine was, once its results are noted.
  int step();
  /// Passes over the engines that are not due. Returns whether that has ended the round.
  bool finish_round();
  /// Makes it this engine's turn in the present round.
  void go_to(const Engine& engine);
  /// Frees the engines.
  void clear() { engines_.clear(); }

  const PortfolioState& state() const { return state_; }
  /// The least of the engines'.
  double time_to_proof() const;

 private:
  std::function<double()> next_round_;
  double shortest_step_;
  std::vector<std::unique_ptr<Engine>> engines_;
  PortfolioState state_;
  double round_ = 0;
  std::size_t turn_ = 0;
};

}  // namespace mva::core
