// The search of a ResourceDiagram: a beam that widens until it has dropped nothing that could matter.
#include <array>
#include <cmath>

#include "base/thresholds.hpp"
#include "local_solvers/diagram/resource_diagram.hpp"
#include "local_solvers/diagram/state_set.hpp"

namespace mva::core {

class ResourceDiagram::Search {
 public:
  Search(const ResourceDiagram& diagram, std::span<const Cost> weights, int shift, Memory& memory, const Stop& stop)
      : diagram_(diagram),
        base_(diagram.base_),
        resources_(diagram.resources_),
        weights_(weights),
        weight_of_(base_.label_weights(weights, shift, scratch_)),
        shift_(shift),
        memory_(memory),
        stop_(stop),
        refunds_(resources_.size()),
        start_(base_.root_ < 0 ? kExcluded : scaled(base_.constant_, shift)) {
    memory.multipliers.resize(resources_.size());
    for (const int label : base_.fixed_)
      start_ = is_excluded(start_) || is_excluded(weight_of_[label]) ? kExcluded : start_ + weight_of_[label];
    if (!is_excluded(start_)) relax(memory.multipliers);
  }

  std::optional<Found> solve(double widest) {
    if (is_excluded(start_) || is_excluded(bound_)) return Found{};
    Cost bound = beam(std::min(widest, 2.0), best_ - 1, false);
    if (bound < best_) tune();
    for (double width = std::min(widest, 32.0); (bound = std::max(bound, bound_)) < best_; width *= 4) {
      if (width * count(base_.layer_ends_) > 4 * thresholds.diagram_arcs) return std::nullopt;
      bound = std::max(bound, beam(width, best_ - 1, false));
      if (width >= widest && !is_excluded(best_)) break;
    }
    return Found{best_, std::min(bound, best_)};
  }

  /// Extends the `width` best entries of each layer, of those whose bound is at most `most`. Returns the least bound
  /// that it dropped for lack of width. With `records`, it keeps the arcs, and returns -kExcluded past `most_arcs`.
  Cost beam(double width, Cost most, bool records, double most_arcs = INFINITY) {
    Cost dropped = kExcluded;
    entries_.assign(2, {});  // the first stands for the end
    layers_.clear();
    StateSet& now = states_[0];
    StateSet& next = states_[1];
    key_ = {base_.root_};
    for (const Resource& resource : resources_) key_.push_back(resource.start);
    entries_[1] = {start_, is_excluded(start_) ? kExcluded : bound_of(start_)};
    now.clear();
    if (!is_excluded(entries_[1].bound) && entries_[1].bound <= most) now.add(key_);
    int first = 1;
    for (; now.size() > 0 && now[0][0] != 0; std::swap(now, next)) {
      stop_.check();
      next.clear();
      const int first_next = count(entries_);
      std::vector<Diagram::Arc>* arcs = records ? &layers_.emplace_back() : nullptr;
      for (const int at : best_of(first, now.size(), width, dropped))
        extend(first + at, now[at], most, next, first_next, arcs);
      first = first_next;
      if (records && (most_arcs -= count(*arcs)) < 0) return -kExcluded;
    }
    finish(first, now, records);
    return dropped;
  }

  void write(LocalSolution& solution) const {
    solution = {{}, base_.constant_};
    for (const auto* labels : {&path_, &base_.fixed_}) {
      for (const int label : *labels) {
        solution.literals.push_back(base_.literal_of(label));
        solution.cost += label < base_.literals_ ? 0 : base_.charges_[label - base_.literals_].cost;
      }
    }
  }

  /// Of the last beam, which recorded.
  Diagram diagram() const {
    return Diagram({{layers_.rbegin(), layers_.rend()},
                    states_used_,
                    1,
                    base_.literals_,
                    base_.charges_,
                    base_.fixed_,
                    base_.constant_});
  }

 private:
  struct Entry {
    Cost weight = 0;
    Cost bound = 0;
    int earlier = 0;
    int label = 0;
  };
  /// A total's weight, less its multiplier times its amount.
  struct Refund {
    Cost multiplier = 0;
    std::vector<Cost> up_to;  // these two by class: the least of it and all before, and of it and all after
    std::vector<Cost> from;
  };

  Cost refund_in(std::size_t k, Value value, Cost least, Cost most) const {
    const Cost weight = weights_[resources_[k].first_literal + value];
    return is_excluded(weight) ? kExcluded
                               : weight - refunds_[k].multiplier * (refunds_[k].multiplier > 0 ? most : least);
  }
  std::pair<Cost, Cost> amounts_in(std::size_t k, Value value) const {
    const auto& [classes, first_literal, start, most, unit] = resources_[k];
    return {std::min(classes.first(value), most),
            value + 1 < classes.size ? std::min(classes.first(value + 1) - 1, most) : most};
  }

  /// Sets the distances, the refunds and the bound.
  void relax(const std::vector<double>& multipliers) {
    relaxed_.assign(weight_of_, weight_of_ + base_.literals_ + count(base_.charges_));
    for (std::size_t k = 0; k < resources_.size(); ++k) {
      const double largest =
          0.1 * static_cast<double>(kMostWeight) / static_cast<double>(resources_[k].most + 1) / count(resources_);
      auto& [multiplier, up_to, from] = refunds_[k];
      multiplier = static_cast<Cost>(std::clamp(std::ldexp(multipliers[k], shift_), -largest, largest));
      for (int label = 0; multiplier != 0 && label < count(relaxed_); ++label)
        relaxed_[label] += is_excluded(relaxed_[label]) ? 0 : multiplier * diagram_.amounts_of(label)[k];
      from.clear();
      for (Value value = 0; value < resources_[k].classes.size; ++value)
        from.push_back(refund_in(k, value, amounts_in(k, value).first, amounts_in(k, value).second));
      up_to = from;
      for (std::size_t at = 1, back = from.size() - 1; at < from.size(); ++at, --back) {
        up_to[at] = std::min(up_to[at], up_to[at - 1]);
        from[back - 1] = std::min(from[back - 1], from[back]);
      }
    }
    base_.distances_to_end(relaxed_.data(), distances_);
    memory_.work += 1.5 * base_.arcs() + 4.0 * count(relaxed_) * count(resources_);
    key_ = {base_.root_};
    for (const Resource& resource : resources_) key_.push_back(resource.start);
    bound_ = bound_of(start_);
  }

  /// Of `key_`, which is a state and the amounts so far. An amount whose class is decided gets a standard value.
  Cost bound_of(Cost weight) {
    const auto state = static_cast<std::size_t>(key_[0]);
    if (is_excluded(distances_[state])) return kExcluded;
    Cost bound = weight + distances_[state];
    for (std::size_t k = 0; k < resources_.size(); ++k) {
      const auto [least, most] = diagram_.to_come_[state * resources_.size() + k];
      const Classes& classes = resources_[k].classes;
      Cost& amount = key_[k + 1];
      const Value low = classes.of(amount + least);
      const Value high = classes.of(amount + most);
      const Cost refund = low == high ? refund_in(k, low, amount + least, amount + most)
                                      : std::max(refunds_[k].from[low], refunds_[k].up_to[high]);
      if (is_excluded(refund)) return kExcluded;
      bound += refunds_[k].multiplier * amount + refund;
      if (low == high) amount = classes.first(low) - least;
    }
    return bound;
  }

  /// What the relaxed path adds to each total, less the amount that its refund would like.
  std::vector<double> subgradient() const {
    std::vector<Cost> amounts;
    for (const Resource& resource : resources_) amounts.push_back(resource.start);
    for (int state = base_.root_; state != 0;) {
      const Diagram::Arc* arc = &base_.arcs_[base_.first_arc_[state]];
      while (distances_[arc->to] + relaxed_[arc->label] != distances_[state]) ++arc;
      for (std::size_t k = 0; k < amounts.size(); ++k) amounts[k] += diagram_.amounts_of(arc->label)[k];
      state = arc->to;
    }
    std::vector<double> excess;
    for (std::size_t k = 0; k < amounts.size(); ++k) {
      const auto& [multiplier, up_to, from] = refunds_[k];
      const auto first = static_cast<Value>(std::ranges::find(up_to, from[0]) - up_to.begin());
      const auto last = static_cast<Value>(std::ranges::count(from, from[0]) - 1);
      const Cost least = multiplier > 0 ? amounts_in(k, first).second : amounts_in(k, first).first;
      const Cost most = multiplier < 0 ? amounts_in(k, last).first : amounts_in(k, last).second;
      excess.push_back(static_cast<double>(amounts[k] - std::clamp(amounts[k], least, most)) /
                       static_cast<double>(resources_[k].unit));
    }
    return excess;
  }

  /// Polyak's steps towards the best weight, or without one towards a guess.
  void tune() {
    constexpr int kSteps = 10;
    std::vector<double>& best = memory_.multipliers;
    std::vector<double> trial = best;
    Cost best_bound = bound_;
    double length = 1;
    for (int step = 0; step < kSteps && best_bound < best_ && !is_excluded(bound_); ++step) {
      const std::vector<double> excess = subgradient();
      double norm = 0;
      for (const double part : excess) norm += part * part;
      if (norm == 0) break;
      const double target =
          is_excluded(best_) ? static_cast<double>(best_bound) + guessed_gap() : static_cast<double>(best_);
      const double scale = std::ldexp(length * (target - static_cast<double>(bound_)) / norm, -shift_);
      for (std::size_t k = 0; k < trial.size(); ++k) {
        const double moved = trial[k] + scale * excess[k] / static_cast<double>(resources_[k].unit);
        trial[k] = moved * trial[k] < 0 ? 0 : moved;  // a limit has its kink at 0
      }
      relax(trial);
      bound_ > best_bound ? static_cast<void>(std::tie(best, best_bound) = std::tie(trial, bound_))
                          : static_cast<void>(length *= 0.6);
    }
    if (best != trial) relax(best);
  }

  double guessed_gap() const {
    double sizes = 0;
    for (const Cost weight : weights_) sizes += is_excluded(weight) ? 0 : std::abs(static_cast<double>(weight));
    return 4 * sizes / count(weights_) + 1;
  }

  /// In increasing order.
  const std::vector<int>& best_of(int first, int entries, double width, Cost& dropped) {
    order_.resize(entries);
    for (int at = 0; at < entries; ++at) order_[at] = at;
    if (entries <= width) return order_;
    const auto end = order_.begin() + static_cast<int>(width);
    std::ranges::nth_element(order_, end, {}, [&](int at) { return entries_[first + at].bound; });
    dropped = std::min(dropped, entries_[first + *end].bound);
    order_.erase(end, order_.end());
    std::ranges::sort(order_);
    return order_;
  }

  void extend(int from, std::span<const Cost> key, Cost most, StateSet& next, int first_next,
              std::vector<Diagram::Arc>* arcs) {
    const auto state = static_cast<std::size_t>(key[0]);
    for (int at = base_.first_arc_[state]; at < base_.first_arc_[state + 1]; ++at) {
      const Diagram::Arc& arc = base_.arcs_[at];
      if (is_excluded(weight_of_[arc.label])) continue;
      const Cost* amounts = diagram_.amounts_of(arc.label);
      key_[0] = arc.to;
      for (std::size_t k = 1; k < key.size(); ++k) key_[k] = key[k] + amounts[k - 1];
      const Cost weight = entries_[from].weight + weight_of_[arc.label];
      const Entry entry{weight, bound_of(weight), from, arc.label};
      memory_.work += 45;
      if (entry.bound > most || is_excluded(entry.bound)) continue;
      const int to = first_next + next.add(key_);
      if (to == count(entries_)) entries_.push_back(entry);
      if (weight < entries_[to].weight) entries_[to] = entry;
      if (arcs != nullptr) arcs->push_back({from, to, arc.label});
    }
  }

  /// At the end every class is decided, so a bound is a weight. Each total gets its layer here.
  void finish(int first, const StateSet& last, bool records) {
    const std::size_t first_layer = layers_.size();
    if (records) layers_.resize(first_layer + resources_.size());
    states_used_ = count(entries_);
    for (int at = 0; at < last.size(); ++at) {
      const bool is_best = entries_[first + at].bound < best_;
      if (is_best) best_ = entries_[first + at].bound, path_.clear();
      for (int entry = first + at; is_best && entry > 1; entry = entries_[entry].earlier)
        path_.push_back(entries_[entry].label);
      for (int k = 0, from = first + at; k < count(resources_); ++k) {
        const int literal = resources_[k].first_literal + resources_[k].classes.of(last[at][k + 1]);
        if (is_best) path_.push_back(literal);
        const int to = k + 1 < count(resources_) ? states_used_++ : 0;
        if (records) layers_[first_layer + k].push_back({std::exchange(from, to), to, literal});
      }
    }
  }

  const ResourceDiagram& diagram_;
  const Diagram& base_;
  const std::vector<Resource>& resources_;
  std::span<const Cost> weights_;
  std::vector<Cost> scratch_;
  const Cost* weight_of_;  // by label
  int shift_;
  Memory& memory_;
  const Stop& stop_;

  std::vector<Refund> refunds_;
  Cost start_;
  std::vector<Cost> relaxed_;  // by label
  std::vector<Cost> distances_;
  Cost bound_ = kExcluded;

  std::vector<Entry> entries_;
  std::array<StateSet, 2> states_;
  std::vector<Cost> key_;
  std::vector<int> order_;
  std::vector<std::vector<Diagram::Arc>> layers_;
  int states_used_ = 0;
  Cost best_ = kExcluded;
  std::vector<int> path_;  // its labels
};

std::optional<ResourceDiagram::Found> ResourceDiagram::shortest_path(std::span<const Cost> weights, int shift,
                                                                     double widest, Memory& memory,
                                                                     LocalSolution& solution, const Stop& stop) const {
  Search search(*this, weights, shift, memory, stop);
  const std::optional<Found> found = search.solve(widest);
  search.write(solution);
  return found;
}

std::optional<Diagram> ResourceDiagram::within(std::span<const Cost> weights, int shift, Cost slack, double most_arcs,
                                               bool any_part, Memory& memory, const Stop& stop) const {
  Search search(*this, weights, shift, memory, stop);
  const std::optional<Found> least = search.solve(any_part ? thresholds.quick_beam : thresholds.closing_beam);
  if (!least || is_excluded(least->weight)) return std::nullopt;
  slack = std::min(slack, kMostWeight);
  const double width = any_part ? std::max(most_arcs / count(weights), 1.0) : INFINITY;
  if (search.beam(width, least->weight + slack, true, any_part ? INFINITY : most_arcs) == -kExcluded)
    return std::nullopt;
  Diagram found = search.diagram().within(weights, shift, slack);
  if (found.root_ < 0) return std::nullopt;
  return found;
}

std::optional<Diagram> ResourceDiagram::expand(const PrivateNetwork& network, double most_arcs,
                                               const Stop& stop) const {
  std::vector<Cost> weights;
  for (const Cost cost : network.costs) weights.push_back(cost < kForbidden ? 0 : kExcluded);
  Memory memory;
  Search search(*this, weights, -62, memory, stop);  // at this shift nothing weighs anything
  if (search.beam(INFINITY, 0, true, most_arcs) == -kExcluded) return std::nullopt;
  return search.diagram();
}

}  // namespace mva::core
