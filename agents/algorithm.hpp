// A global algorithm as the agent loop sees it, and what it may ask of the MVA table.
#pragma once

#include <functional>

#include "agents/mailbox.hpp"
#include "tables/packed_table.hpp"

namespace mva::core {

/// What an algorithm needs from the MVA table before it can act.
struct Demand {
  enum class Kind {
    wait,     ///< nothing can be done until another message arrives
    pause,    ///< act again, but let waiting messages in first
    nothing,  ///< act now
    rows,     ///< the scores of `count` interface assignments, which `values` holds one after another
    whole,    ///< tables that add up to every row that agrees with `values`, where kNoValue leaves a variable free
    bounds,   ///< tables that add up to at most the cost of each row
    opened,   ///< functions that add up to the local cost; see MvaTable::open
    priced,   ///< the best rows at some prices, which Algorithm::solve_priced asks of its PricedComponents
  };

  Kind kind = Kind::wait;
  std::span<const Value> values = {};
  int count = 0;
};

/// The answer to a Demand. Tables are over the subproblem's numbering of variables.
struct Supply {
  std::vector<Score> rows;
  std::vector<PackedTable> tables;
  std::span<const CostTable* const> functions;
  bool better_bounds = false;  ///< enough rows were solved since the last bounds to make it worth asking again
};

class Inspector;

/// A state machine. It knows no MPI, thread, clock or local solver. Protocol implements inspect(), check() and
/// wind_down().
class Algorithm {
 public:
  virtual ~Algorithm() = default;
  /// For one that cannot return in order to get what it needs, and so calls this within act().
  using Fetch = std::function<Supply&(const Demand&)>;
  virtual void fetch_by(const Fetch& /*fetch*/) {}
  virtual Demand start() = 0;
  /// Throws RunError unless this message of another party can be taken in now.
  virtual void inspect(const Message& message, const Inspector& inspector) = 0;
  /// Takes in a message, and says what acting on it needs.
  virtual Demand check(const Message& message) = 0;
  /// Acts on what was demanded, and says what it needs to go on.
  virtual Demand act(Supply& supply) = 0;
  /// The Local phase of Demand::Kind::priced.
  virtual void solve_priced() {}
  /// The run is over, but this message was on its way. Keeps any solution that it tells of, and starts nothing new.
  virtual void wind_down(const Message& message) = 0;
  /// The stage is over, and no message is under way. Keeps any solution that it has held back.
  virtual void conclude() {}
  /// For the error that ends a deadlock, such as "UTIL from 'a2'".
  virtual std::string awaited() const { return "a message"; }
};

}  // namespace mva::core
