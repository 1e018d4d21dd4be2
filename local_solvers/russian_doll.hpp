// Russian doll search (Verfaillie, Lemaitre and Schiex 1996), for dense problems of pairs over small domains, where
// mini-buckets see too little and soft arc consistency is too slow per node.
//
// With the first k variables assigned, the cost is at least: what they cost, plus the least that each later variable
// adds given them, plus the optimum of the later variables alone (a "doll"). Dolls are solved from the smallest up,
// once for all rows. Two things make the bound strong and cheap. Each pair's costs are centred, and the preferences
// that this lays bare are shared between the second and third parts, since two minima over half each are higher than
// one minimum over nothing and one over all. And the second part is a few vector instructions on 16-bit lanes.
//
// To fit the lanes, costs are rounded down and preferences clamped. Both only lower a bound, the cost to beat is
// rounded up, and every complete assignment is priced exactly. The unit keeps a lane's allowed sums below its
// "forbidden". Dolls are solved without any row's cutoff, so they hold for all rows.
#pragma once

#include "local_solvers/doll_kernel.hpp"
#include "local_solvers/row_solver.hpp"

namespace mva::core {

class RussianDollSolver : public RowSolver {
 public:
  /// Whether the component is dense, of pairs, and has costs that 16 bits resolve well.
  static bool suits(const Component& component);

  RussianDollSolver(const Component& component, Resources& resources) : component_(component), resources_(resources) {}
  void solve(std::span<Row> rows) override;

  /// For a portfolio, the same in steps. Returns false if no doll was left to solve.
  bool solve_next_doll();
  int dolls_left() const { return solved_from_; }
  /// After the dolls: searches one of `parts` parts of a row.
  void solve_part(Row& row, int part, int parts);

 private:
  struct Found {
    Cost cost;
    std::vector<Value> values;
  };
  /// The true cost of an assignment whose rounded total is given, and the rounded total that would be needed to beat a
  /// cost.
  struct Pricing {
    std::function<Cost(const Value*, Cost total)> cost_of;
    Cost unit;
  };

  void build_tables();
  void solve_doll(int first);
  /// Leaves the best in `best`, also when interrupted.
  void search(int first, const std::vector<std::uint16_t>& field, Cost base, const Pricing& pricing, Found& best,
              int part = 0, int parts = 1);

  const Component& component_;
  Resources& resources_;
  std::vector<int> order_;
  std::vector<int> depth_of_;
  Cost unit_ = 1;
  DollTables tables_;
  std::vector<std::uint16_t> empty_field_;
  std::vector<Cost> outside_;  // by variable and value: the preferences that are not in the dolls
  int solved_from_ = 0;
  std::vector<Value> doll_values_;
};

}  // namespace mva::core
