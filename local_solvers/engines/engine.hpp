// One method in a portfolio. It works in turns, on its rank's part of the search.
#pragma once

#include "local_solvers/soft_search.hpp"
#include "search/tuner.hpp"

namespace mva::core::portfolio {

/// The ranks that share a search. Each holds the whole problem.
struct Team {
  int rank = 0;
  int ranks = 1;
  double message_seconds = 0;
  /// Gives every rank's bytes, by rank. It is needed only with several.
  std::function<std::vector<std::string>(std::string own)> exchange = nullptr;
};

/// What a rank tells the others after a turn.
struct Report {
  bool stopped = false;
  bool solved = false;
  double seconds = 0;
  Cost cost = kForbidden;
  std::vector<Value> values;
  Cost bound = 0;           ///< on the rank's part, by this method alone
  double forecast = 1e300;  ///< the seconds that the method still needs
  double next_turn = 0;     ///< the seconds that its next turn takes at least
  std::vector<Branch> branches;
  search::Action action;
  int share_depth = 0;
  MVA_FIELDS(stopped, solved, seconds, cost, values, bound, forecast, next_turn, branches, action, share_depth)
};

struct Setup {
  const Component& problem;  ///< it has no boundary
  Incumbent& incumbent;
  const Team& team;
  Resources& resources;
  int threads;
  double bytes;
  double horizon;  ///< the seconds that there are in all
  bool presolve;
};

class Engine {
 public:
  virtual ~Engine() = default;
  /// For about this long. If it is interrupted, it can go on at its next turn.
  virtual void take_turn(double seconds) = 0;
  virtual void write(Report& report) = 0;
  /// `all` is by rank, and the same on all.
  virtual void hear(std::vector<Report>& /*all*/) {}
};

std::unique_ptr<Engine> soft_engine(const Setup& setup);
std::unique_ptr<Engine> batch_engine(const Setup& setup);
/// It only looks for a first solution. Null where nothing is forbidden.
std::unique_ptr<Engine> breakout_engine(const Setup& setup);
/// Null where the Russian doll search does not suit.
std::unique_ptr<Engine> doll_engine(const Setup& setup);

}  // namespace mva::core::portfolio
