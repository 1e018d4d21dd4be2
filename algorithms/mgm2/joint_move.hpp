// One agent's half of a move that it makes together with a partner.
//
// The functions that the two share are left out of each half, and priced by the one who joins them. So a half needs
// one number for each combination of the values that the partner reads: the most that the agent can gain with them.
#pragma once

#include "algorithms/common/joint_domain.hpp"
#include "algorithms/common/neighbourhood.hpp"
#include "base/random.hpp"

namespace mva::core::mgm2 {

struct Offer {
  static constexpr auto kType = "OFFER";
  std::vector<InterfaceId> variables;
  std::vector<Score> gains;  ///< by tuple of their values, the last changing fastest
  MVA_FIELDS(variables, gains)
};

/// Values are by variable of the subproblem.
class JointMove {
 public:
  /// If the interface is more than a JointDomain, it draws one, with the variables that the partner reads first.
  JointMove(const AgentSetup& setup, const Neighbourhood& neighbours, AgentId partner, Random& random);

  Demand ask(std::span<const Value> values);
  void take(std::span<const Score> rows);

  // After take().
  Offer offer() const;
  struct Deal {
    Score gain;   ///< of both together
    int own = 0;  ///< these two are tuples
    int theirs = 0;
  };
  /// The best way to join the partner's half with this one.
  Deal join(const Offer& offer);
  /// The interface values that go with an own tuple.
  std::span<const Value> choice(int tuple) const;

 private:
  Score price(const std::vector<int>& functions) const;

  const Subproblem& own_;
  const Neighbourhood& neighbours_;
  const Stop& stop_;
  CheckCount& checks_;
  JointDomain domain_;
  std::vector<int> shown_;  // the variables of the joint domain that the partner reads
  std::vector<int> joint_;  // these two: shared functions
  std::vector<int> others_;
  std::vector<Value> values_;
  std::vector<Value> rows_;
  std::vector<Score> gains_;  // these two by tuple of `shown_`
  std::vector<std::size_t> best_rows_;
};

}  // namespace mva::core::mgm2
