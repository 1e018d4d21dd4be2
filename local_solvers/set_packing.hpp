// Weighted set packing: each variable has a value that nothing forbids, and its other values are items that gain
// something but exclude each other. Auctions, cliques and the choice of photographs have this form.
//
// Items that exclude each other in pairs can gain only as much as the best of them. So a cover of the candidates by
// such cliques, which may divide an item's gain between them, is a bound (Tomita and Seki 2003; Tavares 2016).
// An item that gains nothing is dropped, since the free value can always take its place.
#pragma once

#include "local_solvers/incumbent.hpp"
#include "local_solvers/row_solver.hpp"

namespace mva::core {

class SetPacking {
 public:
  static bool suits(std::span<const int> sizes, std::span<const CostTable> functions);

  /// It searches one of so many parts.
  SetPacking(const Component& problem, Incumbent& incumbent, int part, int parts);

  void search(int steps);
  /// kForbidden once its part is done.
  Cost bound() const;

 private:
  using Bits = std::vector<std::uint64_t>;
  struct Item {
    int variable;
    Value value;
    Cost gain;
    Bits conflicts = {};
    std::vector<std::vector<int>> nogoods = {};  // the other items of each wider tuple that is forbidden
  };
  struct Branch {
    int item;
    Cost most;  // that the candidates up to this one can gain
  };
  struct Node {
    Cost cost = 0;
    Bits candidates;
    std::vector<Branch> branches;  // the last is tried first
  };

  void link(const Component& problem);
  void sort_items();
  void cover(Node& node, Cost needed);
  void take(int item, const Node& from, Node& to);
  void offer(Cost cost);

  Incumbent& incumbent_;
  int part_;
  int parts_;
  std::vector<Value> free_;
  std::vector<Item> items_;
  std::vector<Node> nodes_;
  std::vector<int> taken_;             // by depth, for all nodes but the deepest
  std::vector<Cost> uncovered_gains_;  // these are scratch space
  std::vector<int> clique_;
  Bits uncovered_;
  Bits joinable_;
};

}  // namespace mva::core
