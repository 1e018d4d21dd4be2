// Who may make a new plan while some parties are lost, and from which earlier one.
//
// Only a quorum may: more than half of the parties, or half with the first. Any two quorums share a party, so two sides
// of a partition cannot both spend what is spare. As in Paxos (Lamport 1998), answers have increasing numbers, and a
// quorum goes on from the latest plan that any of its members has stored. A party shows a plan only once it knows that
// all who made it have stored it, so no later quorum can miss a plan that was shown. A party that was started again has
// forgotten what it stored, and counts for nothing until it has had part in an answer of all.
#pragma once

#include <span>

#include "base/wire.hpp"

namespace mva::core {

/// A total, or what one party adds to it.
struct ExactAmount {
  std::int64_t whole = 0;
  std::int64_t billionths = 0;
  MVA_FIELDS(whole, billionths)
};

/// All that the parties know in common of one answer.
struct AgreedPlan {
  std::int64_t number = 0;                      ///< 0 before the first
  std::vector<std::int64_t> last_present = {};  ///< by party: the answer that its contributions are from
  std::vector<ExactAmount> totals = {};
  std::map<std::string, std::string> values = {};  ///< of the public variables
  MVA_FIELDS(number, last_present, totals, values)
};

/// What a party tells the others between answers.
struct Attendance {
  std::uint64_t digest = 0;  ///< of its agreement
  bool wants_answer = false;
  bool has_ended = false;  ///< it will have no more changes
  std::int64_t begun = 0;  ///< the last answer that it has entered
  AgreedPlan plan = {};
  std::vector<std::int64_t> remembers = {};  ///< the answers of which it knows its own contributions
  std::vector<int> hears = {};               ///< parties, in increasing order
  MVA_FIELDS(digest, wants_answer, has_ended, begun, plan, remembers, hears)
};

/// By party; null for one that is not heard, or has another agreement.
using Attendances = std::span<const Attendance* const>;

const AgreedPlan& latest_plan(std::span<const int> members, Attendances all);
/// Parties around `self` that all hear each other, and could make a plan if they are enough. In increasing order.
std::vector<int> choose_members(int self, Attendances all);
/// Two parties under masks would each learn what the other adds.
bool is_quorum(std::span<const int> members, Attendances all, bool masks_totals);

}  // namespace mva::core
