// The restricted master: a linear program that mixes the columns so far, and whose duals are the next prices.
//
// It has a row for each equation, and one for each aggregate, whose columns add up to 1. A convex total is a few pieces
// of rising cost; any other coupling is an aggregate of its own, with states for columns. Each equation can also buy
// and sell at the edges of a box around the best prices. That keeps the program feasible, and its duals from jumping.
#pragma once

#include <unordered_set>

#include "algorithms/prices/lagrangian.hpp"
#include "lp/linear_program.hpp"

namespace mva::core::prices {

class Master {
 public:
  Master(const Lagrangian& lagrangian, int aggregates);

  /// With `wanted`, it takes any column that it lacks; else only one that would lower the last solution's cost. These
  /// two return whether they took it.
  bool add(int round, const Column& column, bool wanted);
  bool add_state(int coupling, Cost state, bool wanted);
  /// Enters a branch. With `for_good`, the columns that it excludes are dropped.
  void exclude(std::vector<ColumnId> excluded, bool for_good);
  /// The columns that the blocks may forget.
  std::vector<ColumnId> take_dropped() { return std::exchange(dropped_, {}); }

  struct Solution {
    bool optimal = false;
    bool boxed = false;  ///< it buys or sells, so its cost is no upper bound
    double cost = 0;
    std::vector<double> prices;
    std::vector<std::pair<ColumnId, double>> shares;
    std::map<int, std::vector<std::pair<Cost, double>>> states;  ///< of the couplings that have columns
  };
  /// `radius` is a cost for each equation's unit.
  Solution solve(std::span<const double> centre, double radius);
  double work() const { return program_.work(); }

 private:
  struct Member {
    ColumnId id;
    int coupling;  // -1 for an aggregate's
    Cost state;
    std::uint64_t hash;
    bool excluded = false;
    int idle = 0;  // solves since it was basic
  };

  std::vector<double> right_sides();
  bool has_pieces(int coupling) const;
  bool add_member(Member member, int row, Cost cost, std::span<const Subtotal> subtotals, bool wanted);
  template <class Unwanted>
  void drop(Unwanted&& unwanted);
  void drop_idle();

  const Lagrangian& lagrangian_;
  int aggregates_;
  double cost_unit_;
  double constant_ = 0;
  std::vector<int> row_of_;  // by coupling, unless it has pieces
  int rows_ = 0;
  LinearProgram program_;
  int first_member_ = 0;
  std::vector<Member> members_;
  std::unordered_set<std::uint64_t> hashes_;  // of those that are not excluded
  std::vector<double> duals_;
  std::vector<ColumnId> dropped_;
  double entries_ = 0;  // of a typical column
};

}  // namespace mva::core::prices
