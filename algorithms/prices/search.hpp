// What the leader does, from start to end. It finds the prices of the whole problem, and then shares its work among
// best responses, dives, re-solving a few agents within what the others leave, and the tree that gives the proof.
#pragma once

#include "algorithms/prices/penalties.hpp"
#include "algorithms/prices/tree.hpp"

namespace mva::core::prices {

/// It lives from stage to stage.
class Search {
 public:
  /// `parties` are those that it leads, or 1 if it is not between parties. It starts at the `earlier` prices of totals.
  Search(std::uint64_t key, bool masks, int parties, const std::map<int, double>* earlier)
      : key_(key), masks_(masks), parties_(parties), earlier_prices_(earlier), task_(run()) {
    task_.start();
  }

  Coordinator& coordinator() { return coordinator_; }
  /// Passes a reply on, and throws what the search then throws.
  void resume(Reply reply);
  /// Those of the whole problem, before any literal was closed.
  void report_prices() const;

 private:
  enum Method { responses, neighbourhoods, branching, dives };

  Task<> run();
  Task<> set_up();
  Task<> solve_root();
  bool responds_at_once() const;
  bool is_slow(int rounds, double work) const;
  /// Closes the literals that no better solution has, and raises the root's bound on what is left.
  Task<> tighten();
  Task<> solve_neighbourhood();
  Task<> take_dive();
  bool is_proven() const { return root_.bound >= coordinator_.cutoff(); }

  Coordinator coordinator_;
  std::uint64_t key_;
  bool masks_;
  int parties_;
  const std::map<int, double>* earlier_prices_;
  int aggregates_ = 0;
  std::optional<Lagrangian> lagrangian_;  // of the present branch
  std::optional<Lagrangian> whole_;
  std::optional<Relaxation> relaxation_;
  std::optional<Penalties> penalties_;
  Branch root_;
  std::optional<std::vector<double>> first_prices_;  // of the root, once they are final
  Relaxation::Point root_point_;
  double tightened_gap_ = INFINITY;
  int proposals_ = 0;
  int runs_ = 0;
  int dives_ = 0;
  double diving_share_ = 0.3;
  double freed_share_ = 0.1;
  Task<> task_;
};

}  // namespace mva::core::prices
