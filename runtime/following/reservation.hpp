// What a party remembers of the plans that it has had a part in, so that the share of a lost one stays reserved.
//
// No party knows what another adds to a total. But each knows the totals of the last plan, and its own share of them.
// So while some are lost, each of the others adds only the change in its share, and the first adds the old totals.
#pragma once

#include "formats/changes/changing_parties.hpp"
#include "runtime/parties/quorum.hpp"
#include "runtime/solutions/advice.hpp"

namespace mva::core {

class Reservation {
 public:
  /// Fills in what it has stored.
  Attendance attendance() const;
  /// The plan whose share this party must keep to while it has no quorum. Null if there is none, or if the last answer
  /// broke off so late that the others may have taken either that or the one before.
  const AgreedPlan* sure_plan() const { return stored_.number > 0 && shares_.size() == 1 ? &stored_ : nullptr; }

  /// For an answer of some `members` that goes on from `plan`. With `holds`, nothing that is shared may move. Throws
  /// InputError if the plan has no value for a public variable that must keep one.
  static pydcop::Absence absence(const Agreement& agreement, std::span<const int> members, const AgreedPlan& plan,
                                 bool holds);
  /// Adds the constants to the party's contributions. `self` is its number among all.
  void reserve(Party& party, int self, const AgreedPlan& plan, const Warn& warn) const;

  /// Collective, for a solution. `party` is without the constants, and `plan` is what the answer went on from.
  void settle(Exchange& exchange, const Party& party, std::span<const int> members, int self, AgreedPlan plan,
              std::int64_t number, std::span<const Assigned> assignment);

 private:
  std::vector<Wide> constants(int self, bool is_first, const AgreedPlan& plan) const;

  AgreedPlan stored_;
  std::map<std::int64_t, std::vector<Wide>> shares_;  // by answer and total, in billionths
};

}  // namespace mva::core
