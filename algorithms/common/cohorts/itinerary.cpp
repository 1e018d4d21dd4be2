#include "algorithms/common/cohorts/itinerary.hpp"

#include <algorithm>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

/// A member's variables may share functions, so they stay in one stretch.
std::vector<int> cut_between_members(const Ground& ground, int first, int last, bool apart) {
  std::vector<int> cuts{first};
  for (int variable = first + 1; apart && variable < last; ++variable) {
    if (ground.member_of[variable] != ground.member_of[variable - 1] &&
        ground.patch.uses.start(variable) - ground.patch.uses.start(cuts.back()) >= thresholds.chunk_uses)
      cuts.push_back(variable);
  }
  cuts.push_back(last);
  return cuts;
}

}  // namespace

void Itinerary::lay_out(const Roster& roster, const Ground& ground) {
  using Kind = Leg::Kind;
  const int first_tie_step =
      *std::max_element(roster.step_of.begin(),
                        roster.step_of.begin() + (roster.has_ties() ? count(roster.step_of) : 1)) +
      1;
  const auto adds_up = [&](int step) {
    return roster.has_ties() && step >= first_tie_step && (step - first_tie_step) % 2 == 0;
  };
  std::map<std::pair<int, bool>, Leg> legs;  // by step, and whether it hears
  for (int first = 0, last = 0; first < ground.interface_count; first = last) {
    const int step = ground.steps[first];
    while (last < ground.interface_count && ground.steps[last] == step) ++last;
    const bool tied = adds_up(step);
    legs.emplace(std::pair(step, false), Leg{tied ? Kind::add_up : Kind::move, step,
                                             cut_between_members(ground, first, last, roster.coloured && !tied)});
    if (tied) legs.emplace(std::pair(step + 1, false), Leg{Kind::draw, step + 1, {first, last}});
  }
  std::sort(posts_.begin(), posts_.end(),
            [](const Post& a, const Post& b) { return std::pair(a.peer, a.name) < std::pair(b.peer, b.name); });
  solitary_ = posts_.empty();
  for (const Post& post : std::exchange(posts_, {})) {
    const std::pair key(post.step, post.hears);
    std::vector<Route>& routes =
        (post.hears
             ? legs.try_emplace(key, Leg{adds_up(post.step) ? Kind::hear_sums : Kind::hear, post.step}).first->second
             : legs.at(key))
            .routes;
    if (routes.empty() || routes.back().peer != post.peer) routes.push_back({post.peer, {}});
    routes.back().items.push_back(post.item);
  }
  for (auto& [key, leg] : legs) legs_.push_back(std::move(leg));
  // Private variables follow their agents' interface, and need not wait for what only later rounds read.
  auto place = legs_.end();
  while (!roster.has_ties() && place != legs_.begin() && place[-1].kind == Kind::hear) --place;
  if (legs_.empty() || ground.interface_count < ground.patch.own_count())
    legs_.insert(place,
                 {Kind::move, -1, cut_between_members(ground, ground.interface_count, ground.patch.own_count(), true)});
}

}  // namespace mva::core
