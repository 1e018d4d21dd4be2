// Branch and bound on the linear relaxation, among the solutions that take only some columns.
//
// A branch ends only when its bound in integers reaches the incumbent, or when it has a single assignment, which is
// priced exactly. So it is complete whatever the relaxation leaves out, and whatever the library says.
#pragma once

#include "schedule/pool.hpp"
#include "schedule/relaxation.hpp"

namespace mva::core::schedule {

class BranchAndCut {
 public:
  struct Settings {
    double bytes;
    bool dives = false;  ///< it is after solutions, and spends little on bounds
    std::uint64_t key = 0;
  };

  BranchAndCut(const LinearModel& model, std::vector<int> columns, Incumbent& incumbent, Settings settings,
               const BranchAndCut* earlier);

  /// A few pivots, or one branch.
  void step();
  bool is_over() const { return !node_ && open_.empty(); }
  Cost bound() const;
  int branches() const { return branches_; }
  /// The model's columns that a better solution may take, by the root's reduced costs, with what each adds.
  std::vector<std::pair<int, double>> promising_columns() const;
  int columns() const { return count(relaxation_.columns()); }

 private:
  struct Node {
    Relaxation::Allowed allowed;
    Cost bound = 0;
    double value = 0;
    LinearProgram::Basis basis = {};
    int split = -1;  // these three: of the branch that made it
    int side = 0;
    double moved = 0;
    int rounds = 0;
  };
  /// Between the ranks up to this one, and the rest.
  struct Split {
    int variable;
    int rank;
    double below = 0.5;  // the share of the first side
    double promise = 0;
  };
  struct Gains {
    std::array<double, 2> sums{};
    std::array<double, 2> times{};
  };

  bool adds_rows(Node& node);
  void branch(Node node);
  int rank_in(int column, int variable) const;
  std::vector<Split> fractional_splits() const;
  /// Offers the assignment that the relaxation leans to. Returns a split next to it, unless the node has no other.
  std::optional<Split> offer_rounded(const Node& node);
  Node child(const Node& node, const Split& split, int side) const;
  int key_of(const Split& split) const { return first_keys_[split.variable] + split.rank; }
  void note_gain(const Node& node, double value);
  Split choose(const Node& node, std::vector<Split> splits);
  void push(Node node);
  void pop();

  const LinearModel& model_;
  Incumbent& incumbent_;
  const Network& network_;
  Settings settings_;
  Random random_;
  Relaxation relaxation_;
  std::optional<Node> node_;
  std::vector<Node> open_;
  std::optional<Relaxation::Bound> root_;
  std::vector<int> first_keys_;
  std::unordered_map<int, Gains> gains_;
  int branches_ = 0;
  int stalls_ = 0;
};

}  // namespace mva::core::schedule
