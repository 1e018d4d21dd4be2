// Best responses under penalties, which turn prices into solutions.
//
// At good prices, an assignment costs the bound plus the regrets of its components and couplings: what each pays above
// its least priced cost. A coupling's regret may be infinite, or so steep that no component could move alone. So it is
// capped by a penalty for each unit from the state that the coupling prefers. Each component in turn answers the prices
// and these penalties, and after each sweep the master raises those that were paid.
#pragma once

#include "algorithms/prices/messages.hpp"

namespace mva::core::prices {

/// What a coupling pays in this state above `least`. It may be infinite.
double regret(const Coupling& coupling, Cost state, std::span<const double> prices, double least);
/// The cap on that.
double cap(const Coupling& coupling, Cost state, const Penalty& penalty);
/// The less of the two.
double capped_regret(const Coupling& coupling, Cost state, std::span<const double> prices, const Penalty& penalty);

class Responses {
 public:
  using Solution = PricedComponent::Solution;

  /// Both must outlive it.
  Responses(const Couplings& couplings, std::vector<PricedComponent>& components);

  /// Moves the token's states along. Returns each component's solution.
  const std::vector<Solution>& sweep(Sweep& token, std::uint64_t key, const Stop& stop);

  /// Where blocks respond at once. With `undoes`, it goes back to where the last turn began.
  void begin_turn(bool undoes) { undoes ? solutions_ = at_turn_ : at_turn_ = solutions_; }

  const std::vector<Solution>& solutions() const { return solutions_; }

 private:
  /// What a unit of supply to an equation does to its coupling's state.
  struct Effect {
    int coupling;
    Cost step;
  };

  double charge(int coupling, Cost state) const;
  /// Adds these subtotals so many times, without looking at what follows.
  void shift_states(std::span<const Subtotal> subtotals, Cost times);
  /// The same, to be followed by settle().
  void move(std::span<const Subtotal> subtotals, Cost times);
  /// Passes the moves on to the couplings that read others. Returns how the charges have changed.
  double settle();
  void weigh_node(const PricedComponent& component, int node, int present);
  void respond(PricedComponent& component, Solution& solution, std::uint64_t key);

  const Couplings& couplings_;
  std::vector<PricedComponent>& components_;
  std::vector<Effect> effects_;  // by equation
  bool nested_ = false;          // a coupling supplies another
  std::vector<Solution> solutions_;
  std::vector<Solution> at_turn_;
  Sweep* token_ = nullptr;
  std::vector<double> prices_;   // with this component's noise
  std::vector<double> weights_;  // by its literals
  std::vector<Cost> before_;     // by coupling: its state before the moves, or kUnmoved
  std::vector<int> moved_;       // a heap
};

}  // namespace mva::core::prices
