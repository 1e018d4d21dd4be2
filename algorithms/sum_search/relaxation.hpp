// A block's part of the Lagrangian relaxation of a problem with sums.
//
// Each table shifts costs to what it reads. Each total has a price, which its terms pay for their amounts and which
// the total gets back. Both cancel in every assignment, so for any shifts and prices the least entries add up to a
// bound. They are tuned by block ascent on a smoothed bound.
#pragma once

#include <map>

#include "model/sums/evaluator.hpp"

namespace mva::core::sum_search {

/// What the blocks of a group must agree on. It goes round with the token.
struct DualState {
  struct Shift {
    int round = -1;  ///< of its last change
    std::vector<double> costs;
    MVA_FIELDS_TRACED_AS("lap, costs", round, costs)
  };
  struct Multiplier {
    Cost least = 0;  ///< these two: of its amount
    Cost most = 0;
    double price = 0;
    int round = -1;
    double mean = 0;  ///< these two: of what its terms would add up to
    double variance = 0;
    MVA_FIELDS_TRACED_AS("least, most, price, lap, mean, variance", least, most, price, round, mean, variance)
  };
  std::map<std::pair<int, int>, Shift> shifts;  ///< of the tables of several blocks, by id and position
  std::map<int, Multiplier> multipliers;        ///< by total, if a table of several agents reads it
  MVA_FIELDS_TRACED_AS("shifts, accounts", shifts, multipliers)
};

class Relaxation {
 public:
  struct Node {
    const SumShare::Node* shared;
    bool variable = false;  ///< of this block
    bool total = false;     ///< with a term here
    bool counted = false;   ///< one block counts each node
    std::vector<Cost> unary = {};
    std::vector<std::pair<int, int>> uses = {};  ///< factor and position
    std::vector<double> belief = {};             ///< the unary costs and all shifts
    DualState::Multiplier multiplier = {};

    int size() const { return shared->classes.size; }
    /// Any other total has all its terms and readers with one agent, and its multiplier stays there.
    bool is_shared_total() const { return total && shared->slot >= 0; }
    /// The least and the greatest amount of a total's value, within those given.
    std::pair<Cost, Cost> amounts(Value value, Cost least, Cost most) const;
  };
  /// A term, or a function that is not in a node's `unary`.
  struct Factor {
    const SumShare::Factor* shared;
    int total = -1;
    std::vector<int> scope = {};
    std::vector<DualState::Shift> shifts = {};
    bool posted = false;
  };

  explicit Relaxation(const Evaluator& evaluator);

  const std::vector<Node>& nodes() const { return nodes_; }
  const std::vector<Factor>& factors() const { return factors_; }
  /// Infinite where forbidden.
  std::vector<double> reduced_costs(const Factor& factor) const;

  // One of these for each round, in this order.
  void open_multipliers(DualState& duals);
  /// No shift differs by much more than `cap` between two values.
  void smooth(DualState& duals, int round, double temperature, double cap);
  /// Moves costs towards the variables that come later in the round, where a search in reverse meets them first.
  void orient(DualState& duals, int round, double cap);
  void load(const DualState& duals);

 private:
  void store(DualState& duals) const;
  void update(int index, int round, double temperature, double cap);
  void set_belief(Node& node) const;
  void reprice(Node& node, double temperature) const;

  std::vector<Node> nodes_;
  std::vector<Factor> factors_;
};

}  // namespace mva::core::sum_search
