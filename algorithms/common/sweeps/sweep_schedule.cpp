#include "algorithms/common/sweeps/sweep_schedule.hpp"

#include <algorithm>

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

/// A member's variables may share functions, so they stay in one stretch.
std::vector<int> cut_between_members(const BlockModel& model, int first, int last, bool apart) {
  std::vector<int> cuts{first};
  for (int variable = first + 1; apart && variable < last; ++variable) {
    if (model.member_of[variable] != model.member_of[variable - 1] &&
        model.network.uses.start(variable) - model.network.uses.start(cuts.back()) >= thresholds.chunk_uses)
      cuts.push_back(variable);
  }
  cuts.push_back(last);
  return cuts;
}

}  // namespace

void SweepSchedule::lay_out(const SweepPlan& sweep_plan, const BlockModel& model) {
  using Kind = SweepPhase::Kind;
  const int first_class_step =
      *std::max_element(sweep_plan.step_of.begin(),
                        sweep_plan.step_of.begin() + (sweep_plan.has_classes() ? count(sweep_plan.step_of) : 1)) +
      1;
  const auto adds_up = [&](int step) {
    return sweep_plan.has_classes() && step >= first_class_step && (step - first_class_step) % 2 == 0;
  };
  std::map<std::pair<int, bool>, SweepPhase> phases;  // by step, and whether it hears
  for (int first = 0, last = 0; first < model.interface_count; first = last) {
    const int step = model.steps[first];
    while (last < model.interface_count && model.steps[last] == step) ++last;
    const bool merged = adds_up(step);
    phases.emplace(std::pair(step, false),
                   SweepPhase{merged ? Kind::add_up : Kind::move, step,
                              cut_between_members(model, first, last, sweep_plan.coloured && !merged)});
    if (merged) phases.emplace(std::pair(step + 1, false), SweepPhase{Kind::draw, step + 1, {first, last}});
  }
  std::sort(posts_.begin(), posts_.end(),
            [](const Post& a, const Post& b) { return std::pair(a.peer, a.name) < std::pair(b.peer, b.name); });
  solitary_ = posts_.empty();
  for (const Post& post : std::exchange(posts_, {})) {
    const std::pair key(post.step, post.hears);
    std::vector<Route>& routes =
        (post.hears ? phases.try_emplace(key, SweepPhase{adds_up(post.step) ? Kind::hear_sums : Kind::hear, post.step})
                          .first->second
                    : phases.at(key))
            .routes;
    if (routes.empty() || routes.back().peer != post.peer) routes.push_back({post.peer, {}});
    routes.back().items.push_back(post.item);
  }
  for (auto& [key, phase] : phases) phases_.push_back(std::move(phase));
  // Private variables follow their agents' interface, and need not wait for what only later rounds read.
  auto place = phases_.end();
  while (!sweep_plan.has_classes() && place != phases_.begin() && place[-1].kind == Kind::hear) --place;
  if (phases_.empty() || model.interface_count < model.network.own_count())
    phases_.insert(
        place, {Kind::move, -1, cut_between_members(model, model.interface_count, model.network.own_count(), true)});
}

}  // namespace mva::core
