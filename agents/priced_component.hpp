// One factor of an MVA table whose rows are too many to list. A row is a solution of the component, seen from outside
// as its cost and its subtotals, and prices choose the one that is worth solving.
#pragma once

#include "agents/mva_table.hpp"
#include "local_solvers/diagram/resource_diagram.hpp"
#include "local_solvers/knapsack.hpp"
#include "model/priced/separation.hpp"

namespace mva::core {

/// The least and the most that can be supplied to an equation; or how far the supply may still move from those.
struct Range {
  Cost least = 0;
  Cost most = 0;
  MVA_FIELDS(least, most)

  bool operator==(const Range&) const = default;
};

class PricedComponent {
 public:
  /// Null for none.
  using Solution = std::shared_ptr<const LocalSolution>;

  /// The table must outlive it. It names the local solver, and counts the rows.
  PricedComponent(PrivateComponent part, MvaTable& table, Resources& resources);

  const PrivateComponent& part() const { return part_; }
  const PrivateNetwork& network() const { return part_.network; }
  /// Those that it supplies, in increasing order.
  std::span<const int> equations() const { return equations_; }
  /// The nodes that have several open literals.
  std::span<const int> free_nodes() const { return space().free_nodes; }
  bool is_exact() const { return whole_.diagram || whole_.resources || exact_; }
  /// Of all solving so far, in nanoseconds, roughly.
  double work() const { return work_ + resource_memory_.work; }

  /// Whether the user has left the choice of its solver open.
  bool wants_diagram() const;
  /// Components whose networks are alike can share one. Without either diagram, a component is solved as tables.
  struct Compiled {
    std::shared_ptr<const Diagram> diagram;
    std::shared_ptr<const ResourceDiagram> resources;
    MemoryBudget::Lease lease;
  };
  Compiled compile() const;
  void use(const Compiled& compiled);
  const Compiled& compiled() const { return compiled_; }
  /// For another answer, in which its network is the same. Literals were closed by a cutoff and by what the other
  /// components could supply, and both may have changed, so all are opened again.
  void reopen(MvaTable& table);

  // A literal is open while it may be in a better solution, and allowed while it is open in the present branch.
  bool is_open(int literal) const { return space().open[literal] != 0; }
  bool allows(int literal) const { return allowed_[literal] != 0; }
  bool allows(const LocalSolution& solution) const;
  bool is_in_branch() const { return allowed_ != whole_.open; }
  /// Allows all that is open. With `in_core`, only what is in the core counts as open, so no bound holds.
  void leave_branch(bool in_core);
  void forbid(int literal) { allowed_[literal] = 0; }
  /// Allows only this solution, if it is open.
  void fix(const Solution& solution);
  /// Closes what is not allowed.
  void close_forbidden() { set_open(whole_, allowed_); }
  /// Closes what no solution has whose weight at these prices is within `slack` of the least; or with `as_core`, makes
  /// the rest its core. It leaves the branch.
  void close_beyond(std::span<const Cost> prices, int shift, Cost slack, bool as_core);

  /// Adds what its allowed literals can supply. Returns false if a node has none.
  bool add_ranges(std::span<Range> ranges) const;
  /// Forbids the literals that supply more than `room.most` above their node's least, or more than `room.least` below
  /// its most. Returns whether there were any.
  bool narrow(std::span<const Range> room);

  struct Answer {
    Solution solution;
    Cost weight = kExcluded;
    Cost bound = kExcluded;  ///< no solution weighs less
  };
  /// The allowed solution whose cost and priced subtotals weigh least. It is solved only if something has changed.
  /// Where that takes a search with a beam wider than `widest`, the answer may be above its bound.
  const Answer& best_at(std::span<const Cost> prices, int shift, double widest);
  /// The same for any weights of the literals.
  Answer best_for(std::span<const Cost> weights, int shift, double widest);

  /// From all of its agent's values. Null if it is forbidden.
  Solution solution_in(std::span<const Value> values) const;
  void write(const LocalSolution& solution, std::span<Value> values) const;
  /// Adds what it supplies, so many times.
  void supply(const LocalSolution& solution, std::span<Cost> sums, Cost times = 1) const;

 private:
  struct Space : Compiled {
    std::vector<char> open;
    std::vector<int> free_nodes;
  };

  const Space& space() const { return in_core_ ? core_ : whole_; }
  void set_open(Space& space, std::vector<char> open) const;
  std::span<const Cost> weights_at(std::span<const Cost> prices, int shift) const;
  /// Nothing if there is no diagram, or its search grows too large.
  std::optional<ResourceDiagram::Found> shortest_path(std::span<const Cost> weights, int shift, double widest,
                                                      LocalSolution& solution);
  std::optional<std::vector<Value>> search(std::span<const Cost> weights, int shift);
  std::vector<Value> values_of(const LocalSolution& solution) const;
  /// Calls `visit(equation, range)` for each equation that an allowed literal of the node supplies. Returns how many
  /// are allowed.
  template <class Visit>
  int visit_ranges(int node, std::size_t equations, Visit&& visit) const;

  PrivateComponent part_;
  MvaTable* table_;
  Resources* resources_;
  bool exact_;
  std::optional<Knapsack> knapsack_;
  ResourceDiagram::Memory resource_memory_;
  Compiled compiled_;
  std::vector<char> support_;  // what was open at first
  Space whole_;
  Space core_;
  bool in_core_ = false;
  std::vector<int> equations_;
  std::vector<int> node_of_;  // by literal
  std::vector<char> allowed_;
  Solution fixed_;
  double work_ = 0;
  std::uint64_t searches_ = 0;

  // The last answer, and what it was for.
  Answer answer_;
  std::vector<Cost> answered_prices_;
  std::vector<char> answered_literals_;
  int answered_shift_ = 0;
  double answered_width_ = 0;
  bool answered_in_core_ = false;
};

}  // namespace mva::core
