#include "local_solvers/diagram/diagram.hpp"

#include "local_solvers/diagram/state_set.hpp"

namespace mva::core {

Diagram::Diagram(Draft draft)
    : literals_(draft.literals),
      charges_(std::move(draft.charges)),
      fixed_(std::move(draft.fixed)),
      constant_(draft.constant) {
  std::vector<int> number(draft.states, -1);
  number[0] = 0;
  std::vector<Arc> live;
  std::vector<Cost> future;
  StateSet futures;
  for (const std::span<const Arc> layer : draft.layers) {
    live.clear();
    for (const Arc& arc : layer) {
      if (number[arc.to] >= 0) live.push_back({arc.from, number[arc.to], arc.label});
    }
    if (!live.empty() && std::ranges::all_of(live, [&](const Arc& arc) { return arc.label == live[0].label; })) {
      fixed_.push_back(live[0].label);
      for (const Arc& arc : live) number[arc.from] = arc.to;
      continue;
    }
    const int first = count(first_arc_) - 1;
    futures.clear();
    for (std::size_t at = 0, end = 0; at < live.size(); at = end) {
      future.clear();
      for (; end < live.size() && live[end].from == live[at].from; ++end)
        future.push_back(Cost{live[end].to} << 32 | live[end].label);
      const int state = number[live[at].from] = first + futures.add(future);
      if (state + 1 < count(first_arc_)) continue;
      for (std::size_t own = at; own < end; ++own) arcs_.push_back({state, live[own].to, live[own].label});
      first_arc_.push_back(count(arcs_));
    }
    layer_ends_.push_back(count(arcs_));
  }
  root_ = draft.root < 0 ? -1 : number[draft.root];
  arcs_.shrink_to_fit();
}

const Cost* Diagram::label_weights(std::span<const Cost> weights, int shift, std::vector<Cost>& scratch) const {
  if (charges_.empty()) return weights.data();
  scratch.assign(weights.begin(), weights.end());
  for (const auto& [literal, cost] : charges_)
    scratch.push_back(std::min(weights[literal] + scaled(cost, shift), kExcluded));
  return scratch.data();
}

void Diagram::distances_to_end(const Cost* weights, std::vector<Cost>& distances) const {
  distances.assign(first_arc_.size() - 1, kExcluded);
  Cost* distance = distances.data();
  distance[0] = 0;
  for (const Arc& arc : arcs_) distance[arc.from] = std::min(distance[arc.from], distance[arc.to] + weights[arc.label]);
}

Cost Diagram::shortest_path(std::span<const Cost> weights, int shift, LocalSolution& solution) const {
  thread_local std::vector<Cost> scratch;
  thread_local std::vector<Cost> distances;
  const Cost* weight = label_weights(weights, shift, scratch);
  if (root_ < 0 || std::ranges::any_of(fixed_, [&](int label) { return is_excluded(weight[label]); })) return kExcluded;
  distances_to_end(weight, distances);
  if (is_excluded(distances[root_])) return kExcluded;
  solution.literals.clear();
  solution.cost = constant_;
  Cost total = scaled(constant_, shift);
  const auto take = [&](int label) {
    total += weight[label];
    solution.literals.push_back(literal_of(label));
    solution.cost += label < literals_ ? 0 : charges_[label - literals_].cost;
  };
  for (int state = root_; state != 0;) {
    const Arc* arc = &arcs_[first_arc_[state]];
    while (distances[arc->to] + weight[arc->label] != distances[state]) ++arc;
    take(arc->label);
    state = arc->to;
  }
  std::ranges::for_each(fixed_, take);
  return total;
}

Diagram Diagram::within(std::span<const Cost> weights, int shift, Cost slack) const {
  std::vector<Cost> scratch;
  std::vector<Cost> to_end;
  const Cost* weight = label_weights(weights, shift, scratch);
  distances_to_end(weight, to_end);
  Draft draft{{},     count(to_end), root_ < 0 || is_excluded(to_end[root_]) ? -1 : root_, literals_, charges_,
              fixed_, constant_};
  if (draft.root < 0) return Diagram(std::move(draft));
  // By state: the most that the rest of a path through it may weigh.
  std::vector<Cost> room(to_end.size(), -kExcluded);
  room[root_] = to_end[root_] + std::min(slack, kMostWeight);
  std::vector<Arc> kept(arcs_.size());
  Arc* first = kept.data() + kept.size();
  for (int layer = count(layer_ends_); layer-- > 0;) {
    Arc* end = first;
    for (int at = layer_ends_[layer]; at-- > (layer == 0 ? 0 : layer_ends_[layer - 1]);) {
      const Arc& arc = arcs_[at];
      if (is_excluded(weight[arc.label]) || is_excluded(to_end[arc.to])) continue;
      if (to_end[arc.to] + weight[arc.label] > room[arc.from]) continue;
      room[arc.to] = std::max(room[arc.to], room[arc.from] - weight[arc.label]);
      *--first = arc;
    }
    draft.layers.emplace_back(first, end);
  }
  std::ranges::reverse(draft.layers);
  return Diagram(std::move(draft));
}

std::vector<char> Diagram::support() const {
  std::vector<char> used(literals_);
  if (root_ < 0) return used;
  for (const Arc& arc : arcs_) used[literal_of(arc.label)] = 1;
  for (const int label : fixed_) used[literal_of(label)] = 1;
  return used;
}

}  // namespace mva::core
