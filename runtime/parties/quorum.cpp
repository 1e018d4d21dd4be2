// Chooses the members greedily, and counts them.
#include "runtime/parties/quorum.hpp"

#include "base/lists.hpp"

namespace mva::core {
namespace {

bool remembers(int party, const AgreedPlan& plan, Attendances all) {
  return plan.number > 0 && std::ranges::count(all[party]->remembers, plan.last_present[party]) > 0;
}

}  // namespace

const AgreedPlan& latest_plan(std::span<const int> members, Attendances all) {
  return all[std::ranges::max(members, {}, [&](int party) { return all[party]->plan.number; })]->plan;
}

std::vector<int> choose_members(int self, Attendances all) {
  const auto hears = [&](int a, int b) { return std::ranges::binary_search(all[a]->hears, b); };
  std::vector<int> members{self};
  for (int party = 0; party < count(all); ++party) {
    const auto is_linked = [&](int member) { return hears(party, member) && hears(member, party); };
    if (party != self && all[party] != nullptr && std::ranges::all_of(members, is_linked)) members.push_back(party);
  }
  std::ranges::sort(members);
  if (members.size() == all.size()) return members;
  const AgreedPlan& plan = latest_plan(members, all);
  std::erase_if(members, [&](int party) { return party != self && !remembers(party, plan, all); });
  return members;
}

bool is_quorum(std::span<const int> members, Attendances all, bool masks_totals) {
  if (std::ranges::any_of(members, [&](int party) { return all[party] == nullptr; })) return false;
  if (members.size() == all.size()) return true;
  const AgreedPlan& plan = latest_plan(members, all);
  return (2 * members.size() > all.size() || (2 * members.size() == all.size() && members[0] == 0)) &&
         (!masks_totals || members.size() > 2) &&
         std::ranges::all_of(members, [&](int party) { return remembers(party, plan, all); });
}

}  // namespace mva::core
