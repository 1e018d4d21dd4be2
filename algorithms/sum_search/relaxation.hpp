// A cohort's part of the Lagrangian relaxation of a problem with sums.
//
// Each table shifts costs to what it reads. Each total has a price, which its terms pay for their amounts and which
// the total gets back. Both cancel in every assignment, so for any shifts and prices the least entries add up to a
// bound. They are tuned by block ascent on a smoothed bound.
#pragma once

#include <map>

#include "model/sums/reckoning.hpp"

namespace mva::core::sum_search {

/// What the cohorts of a group must agree on. It goes round with the token.
struct Ledger {
  struct Shift {
    int lap = -1;  ///< of its last change
    std::vector<double> costs;
    MVA_FIELDS(lap, costs)
  };
  struct Account {
    Cost least = 0;  ///< these two: of its amount
    Cost most = 0;
    double price = 0;
    int lap = -1;
    double mean = 0;  ///< these two: of what its terms would add up to
    double variance = 0;
    MVA_FIELDS(least, most, price, lap, mean, variance)
  };
  std::map<std::pair<int, int>, Shift> shifts;  ///< of the tables of several cohorts, by id and position
  std::map<int, Account> accounts;              ///< by total, if a table of several agents reads it
  MVA_FIELDS(shifts, accounts)
};

class Relaxation {
 public:
  struct Node {
    const SumShare::Node* shared;
    bool variable = false;  ///< of this cohort
    bool total = false;     ///< with a term here
    bool counted = false;   ///< one cohort counts each node
    std::vector<Cost> unary = {};
    std::vector<std::pair<int, int>> uses = {};  ///< piece and position
    std::vector<double> belief = {};             ///< the unary costs and all shifts
    Ledger::Account account = {};

    int size() const { return shared->classes.size; }
    /// Any other total has all its terms and readers with one agent, and its account stays there.
    bool is_shared_total() const { return total && shared->slot >= 0; }
    /// The least and the greatest amount of a total's value, within those given.
    std::pair<Cost, Cost> amounts(Value value, Cost least, Cost most) const;
  };
  /// A term, or a function that is not in a node's `unary`.
  struct Piece {
    const SumShare::Piece* shared;
    int total = -1;
    std::vector<int> scope = {};
    std::vector<Ledger::Shift> shifts = {};
    bool posted = false;
  };

  explicit Relaxation(const Reckoning& reckoning);

  const std::vector<Node>& nodes() const { return nodes_; }
  const std::vector<Piece>& pieces() const { return pieces_; }
  /// Infinite where forbidden.
  std::vector<double> reduced_costs(const Piece& piece) const;

  // One of these for each lap, in this order.
  void open_accounts(Ledger& ledger);
  /// No shift differs by much more than `cap` between two values.
  void smooth(Ledger& ledger, int lap, double temperature, double cap);
  /// Moves costs towards the variables that come later in the lap, where a search in reverse meets them first.
  void orient(Ledger& ledger, int lap, double cap);
  void load(const Ledger& ledger);

 private:
  void store(Ledger& ledger) const;
  void update(int index, int lap, double temperature, double cap);
  void set_belief(Node& node) const;
  void reprice(Node& node, double temperature) const;

  std::vector<Node> nodes_;
  std::vector<Piece> pieces_;
};

}  // namespace mva::core::sum_search
