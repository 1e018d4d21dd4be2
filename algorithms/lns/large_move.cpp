#include "algorithms/lns/large_move.hpp"

#include <algorithm>

namespace mva::core::lns {

using moves::SmallBuckets;

namespace {

/// That of the best chain, and that of the other.
constexpr int kCandidates = 2;

bool are_distinct(std::span<const InterfaceId> ids) {
  std::vector<InterfaceId> own(ids.begin(), ids.end());
  sort_unique(own);
  return own.size() == ids.size();
}

}  // namespace

bool Restricted::is_whole() const {
  for (int scope = 0; scope < count(scopes); ++scope) {
    if (!are_distinct(scopes[scope])) return false;
  }
  return sizes == std::vector(variables.size(), kCandidates) && are_distinct(variables);
}

bool LargeMove::admits(const Order& order) const {
  const auto has_a_choice = [&](InterfaceId id) {
    const int variable = model_.variable_for(id);
    return variable < 0 ? sweep_plan_.representative_of[skeleton_.owner(id)] != self_
                        : count(candidates[variable]) == kCandidates && model_.ids[variable] == id;
  };
  return order.sizes == std::vector(order.variables.size(), kCandidates) &&
         order.tables.size() == order.variables.size() && are_distinct(order.variables) &&
         std::ranges::all_of(order.variables, has_a_choice) &&
         std::ranges::all_of(order.tables, [](int tables) { return tables >= 0; });
}

void Restricted::merge(const Restricted& other) {
  variables.insert(variables.end(), other.variables.begin(), other.variables.end());
  sizes.insert(sizes.end(), other.sizes.begin(), other.sizes.end());
  for (int scope = 0; scope < count(other.scopes); ++scope) scopes.add(other.scopes[scope]);
}

LargeMove::LargeMove(const BlockModel& model, const SweepPlan& sweep_plan, const AgentSetup& setup)
    : model_(model),
      network_(model.network),
      sweep_plan_(sweep_plan),
      skeleton_(setup.skeleton),
      stop_(setup.resources.stop),
      self_(setup.subproblem.agent),
      random_(setup.key) {}

void LargeMove::find_scope(int function) {
  scope_.clear();
  for (const int variable : network_.scopes[function]) {
    if (bucket_of_[variable] >= 0) scope_.push_back(bucket_of_[variable]);
  }
  std::sort(scope_.begin(), scope_.end());
}

Restricted LargeMove::restrict(double most_entries) {
  // For now the private variables are numbered as they come, and the others follow.
  bucket_of_.assign(network_.sizes.size(), -1);
  variable_in_.clear();
  std::vector<int> sizes;
  const auto number = [&](int first, int last) {
    for (int variable = first; variable < last; ++variable) {
      if (candidates[variable].size() < 2) continue;
      bucket_of_[variable] = count(sizes);
      variable_in_.push_back(variable);
      sizes.push_back(count(candidates[variable]));
    }
    return count(sizes);
  };
  const int privates = number(model_.interface_count, network_.own_count());
  const int own = number(0, model_.interface_count);
  number(network_.own_count(), count(network_.sizes));
  touched_.clear();
  Lists<int> scopes;
  for (int function = 0; function < count(network_.functions); ++function) {
    if (!network_.functions[function].counted) continue;
    find_scope(function);
    if (scope_.empty()) continue;
    touched_.push_back(function);
    scopes.add(scope_);
  }

  const std::vector<int> order = narrower_.order(sizes, scopes, privates, most_entries, random_, stop_);
  const std::vector<int> listed(variable_in_.begin(), variable_in_.begin() + privates);
  for (const int variable : listed) bucket_of_[variable] = -1;
  privates_ = count(order);
  for (int bucket = 0; bucket < privates_; ++bucket) bucket_of_[variable_in_[bucket] = listed[order[bucket]]] = bucket;
  if (privates > 0) {
    scopes.clear();
    for (const int function : touched_) {
      find_scope(function);
      scopes.add(scope_);
    }
    scopes = moves::Outcome(scopes, privates_).left;
  }

  Restricted restricted;
  for (int bucket = privates; bucket < own; ++bucket) {
    restricted.variables.push_back(model_.ids[variable_in_[bucket]]);
    restricted.sizes.push_back(sizes[bucket]);
  }
  for (const int bucket : scopes.items) restricted.scopes.items.push_back(model_.ids[variable_in_[bucket]]);
  restricted.scopes.ends = std::move(scopes.ends);
  for (const int variable : std::span(variable_in_).subspan(privates)) bucket_of_[variable] = -1;
  variable_in_.resize(privates_);
  return restricted;
}

Order LargeMove::order(const Restricted& all, double most_entries) {
  Numbering numbers(skeleton_.variables.size(), all.scopes.items.size());
  for (int at = 0; at < count(all.variables); ++at) numbers[all.variables[at]] = at;
  Lists<int> scopes{{}, all.scopes.ends};
  for (const InterfaceId id : all.scopes.items) {
    if (scopes.items.emplace_back(numbers.find(id)) < 0) wire::damaged("its owner gave a variable no choice");
  }
  Order order;
  std::vector<int> place_of(all.variables.size(), -1);
  for (const int at : narrower_.order(all.sizes, scopes, count(all.sizes), most_entries, random_, stop_)) {
    place_of[at] = count(order.variables);
    order.variables.push_back(all.variables[at]);
    order.sizes.push_back(all.sizes[at]);
  }
  Lists<int> placed;
  for (int scope = 0; scope < count(scopes); ++scope, placed.close()) {
    for (const int at : scopes[scope]) {
      if (place_of[at] >= 0) placed.items.push_back(place_of[at]);
    }
    std::sort(placed.items.begin() + placed.start(scope), placed.items.end());
  }
  order.tables = moves::Outcome(placed, count(order.variables)).tables;
  return order;
}

void LargeMove::eliminate(const Order& order) {
  std::vector<int> sizes;
  for (const int variable : variable_in_) sizes.push_back(count(candidates[variable]));
  sizes.insert(sizes.end(), order.sizes.begin(), order.sizes.end());
  chosen_.assign(sizes.size(), 0);
  buckets_.reset(std::move(sizes));
  missing_ = order.tables;
  holders_.clear();
  for (const InterfaceId id : order.variables) {
    const int bucket = count(variable_in_);
    const int variable = variable_in_.emplace_back(model_.variable_for(id));
    if (variable >= 0) bucket_of_[variable] = bucket;
    if (holders_.emplace_back(sweep_plan_.representative_of[skeleton_.owner(id)]) != self_) continue;
    ++undecided_;
    if (missing_.at(bucket - privates_) == 0) complete_.push_back(bucket);
  }
  for (const int function : touched_) add_function(function, order.penalty);
  for (int bucket = 0; bucket < privates_; ++bucket) {
    if (bucket % 64 == 0) stop_.check();
    if (const int table = buckets_.eliminate(bucket); table != SmallBuckets::kNone) place(table);
  }
  settle();
}

void LargeMove::add_function(int function, double penalty) {
  find_scope(function);
  if (scope_.empty()) return;
  const std::span<const int> variables = network_.scopes[function];
  const auto stride_of = [&](int variable) {
    std::size_t stride = 1;
    for (auto later = variables.rbegin(); *later != variable; ++later) stride *= network_.sizes[*later];
    return stride;
  };
  std::size_t fixed = 0;
  for (const int variable : variables)
    fixed = fixed * network_.sizes[variable] + (bucket_of_[variable] < 0 ? candidates[variable][0] : 0);
  entries_.assign(1, fixed);
  for (auto bucket = scope_.rbegin(); bucket != scope_.rend(); ++bucket) {
    const std::span<const Value> values = candidates[variable_in_[*bucket]];
    const std::size_t stride = stride_of(variable_in_[*bucket]);
    const std::size_t known = entries_.size();
    entries_.resize(known * values.size());
    for (std::size_t choice = values.size(); choice-- > 0;) {
      for (std::size_t at = 0; at < known; ++at) entries_[choice * known + at] = entries_[at] + stride * values[choice];
    }
  }
  const int table = buckets_.add(scope_, SmallBuckets::kNone);
  double* out = buckets_.costs(table).data();
  for (const std::size_t at : entries_) {
    const Cost cost = network_.functions[function].costs[at];
    *out++ = cost < network_.limit ? static_cast<double>(cost) : penalty;
  }
  place(table);
}

void LargeMove::place(int table) {
  const int bucket = buckets_.scope(table)[0];
  if (bucket < privates_) return;
  if (holder_of(bucket) == self_) {
    if (--missing_[bucket - privates_] == 0) complete_.push_back(bucket);
    return;
  }
  Util& util = utils[holder_of(bucket)];
  for (const int axis : buckets_.scope(table)) util.scopes.items.push_back(axis - privates_);
  util.scopes.close();
  util.sources.push_back(std::max(buckets_.source(table) - privates_, -1));
  util.costs.insert(util.costs.end(), buckets_.costs(table).begin(), buckets_.costs(table).end());
}

void LargeMove::hear(const Util& util) {
  std::span<const double> costs = util.costs;
  for (int at = 0; at < count(util.scopes); ++at) {
    scope_.clear();
    int before = -1;
    for (const int axis : util.scopes[at]) {
      wire::expect(axis > std::exchange(before, axis) && axis < count(holders_));
      scope_.push_back(privates_ + axis);
    }
    wire::expect(!scope_.empty() && holder_of(scope_[0]) == self_ && util.sources.at(at) < scope_[0] - privates_);
    const int table =
        buckets_.add(scope_, util.sources.at(at) < 0 ? SmallBuckets::kNone : privates_ + util.sources[at]);
    const std::span<double> own = buckets_.costs(table);
    if (costs.size() < own.size()) wire::damaged("it has too few costs");
    std::copy_n(costs.begin(), own.size(), own.begin());
    costs = costs.subspan(own.size());
    place(table);
  }
  settle();
}

void LargeMove::hear(const Choices& heard) {
  const auto bucket_at = [&](int place) {
    return wire::expect(place >= 0 && place < count(holders_)), privates_ + place;
  };
  for (std::size_t at = 0; at < heard.places.size(); ++at) {
    wire::expect(heard.choices.at(at) >= 0 && heard.choices[at] < kCandidates);
    chosen_[bucket_at(heard.places[at])] = heard.choices[at];
  }
  for (const int place : heard.released) released_.push_back(bucket_at(place));
  settle();
}

/// Does all that needs no further message.
void LargeMove::settle() {
  for (int done = 0; !complete_.empty(); ++done) {
    if (done % 64 == 63) stop_.check();
    const int bucket = complete_.back();
    complete_.pop_back();
    const int table = buckets_.eliminate(bucket);
    table == SmallBuckets::kNone ? released_.push_back(bucket) : place(table);
  }
  while (!released_.empty()) {
    const int bucket = released_.back();
    released_.pop_back();
    chosen_[bucket] = buckets_.decide(bucket, chosen_);
    --undecided_;
    for (int table = buckets_.first_in(bucket); table != SmallBuckets::kNone; table = buckets_.next_after(table)) {
      const int source = buckets_.source(table);
      if (source < privates_) continue;
      if (holder_of(source) == self_) {
        released_.push_back(source);
        continue;
      }
      Choices& message = choices[holder_of(source)];
      message.released.push_back(source - privates_);
      for (const int axis : buckets_.scope(table)) {
        message.places.push_back(axis - privates_);
        message.choices.push_back(chosen_[axis]);
      }
    }
  }
}

void LargeMove::write_interface(std::span<Value> values) const {
  for (int variable = 0; variable < model_.interface_count; ++variable)
    values[variable] = candidates[variable][bucket_of_[variable] < 0 ? 0 : chosen_[bucket_of_[variable]]];
}

void LargeMove::write_private(std::span<Value> values) {
  for (int bucket = privates_; bucket < count(variable_in_) && privates_ > 0; ++bucket) {
    if (variable_in_[bucket] < 0) continue;
    const std::span<const Value> own = candidates[variable_in_[bucket]];
    chosen_[bucket] = static_cast<Value>(std::find(own.begin(), own.end(), values[variable_in_[bucket]]) - own.begin());
  }
  for (int variable = model_.interface_count; variable < network_.own_count(); ++variable)
    values[variable] = candidates[variable][0];
  for (int bucket = privates_; bucket-- > 0;)
    values[variable_in_[bucket]] = candidates[variable_in_[bucket]][chosen_[bucket] = buckets_.decide(bucket, chosen_)];
}

}  // namespace mva::core::lns
