#include "local_solvers/and_or/and_or_search.hpp"

#include <algorithm>
#include <bit>

namespace mva::core {
namespace {

template <class Lane>
void add_row(std::span<Cost> sums, const void* entries, std::size_t first, const std::uint32_t* offsets) {
  const Lane* row = static_cast<const Lane*>(entries) + first;
  for (std::size_t value = 0; value < sums.size(); ++value) {
    const Lane lane = row[offsets[value]];
    sums[value] = add(sums[value], lane == kForbiddenLane<Lane> ? kForbidden : static_cast<Cost>(lane));
  }
}

}  // namespace

AndOrSearch::AndOrSearch(std::span<const PackedTable> functions, std::span<const int> sizes, const AndOrTree& tree,
                         double entries, double records, Resources& resources)
    : stop_(resources.stop),
      order_(tree.order),
      nodes_(sizes.size() + 1),
      values_(nodes_.size()),
      records_(records, resources.memory) {
  root_ = split_buckets(functions, order_, sizes, entries, resources,
                        [this](const SplitBucket& bucket) { add_terms(bucket); });
  for (int depth = count(order_); depth-- > 0;) {
    const int variable = order_[depth];
    Node& node = nodes_[variable];
    const int parent = tree.parents[variable];
    node.parent = parent == AndOrTree::kRoot ? count(sizes) : parent;
    node.recurs = parent != AndOrTree::kRoot && tree.contexts[variable].size() <= tree.contexts[parent].size();
    int shift = 0;
    for (const int other : tree.contexts[variable]) {
      if (sizes[other] > 1) node.key_fields.push_back({other, shift});
      shift += static_cast<int>(std::bit_width(static_cast<unsigned>(sizes[other] - 1)));
    }
    if (!node.is_split) continue;
    nodes_[node.parent].is_split = true;
    nodes_[node.parent].children.push_back(variable);
  }
}

int AndOrSearch::add_offsets(const Axis& axis, std::size_t stride) {
  const int first = count(offsets_);
  for (std::size_t value = 0; value < axis.class_of.size(); ++value)
    offsets_.push_back(static_cast<std::uint32_t>(stride * axis.class_of[value]));
  return first;
}

void AndOrSearch::add_terms(const SplitBucket& bucket) {
  Node& node = nodes_[bucket.variable];
  node.size = bucket.size;
  node.is_split = bucket.minis.size() > 1;
  for (const MiniBucket& mini : bucket.minis) {
    for (const PackedTable& table : mini) {
      Term term{tables_.emplace_back(table).lanes<char>(),
                static_cast<int>(lane_bytes(table.ceiling())),
                0,
                count(digits_),
                0,
                &table == &mini.back()};
      std::size_t stride = 1;
      for (auto axis = table.shape().rbegin(); axis != table.shape().rend(); stride *= axis->classes, ++axis) {
        const int offsets = add_offsets(*axis, stride);
        axis->variable == bucket.variable ? static_cast<void>(term.offsets = offsets)
                                          : digits_.push_back({axis->variable, offsets});
      }
      term.end_digit = count(digits_);
      bytes_ += static_cast<double>(stride) * term.lane_bytes;
      node.terms.push_back(term);
    }
  }
}

void AndOrSearch::price_values(Node& node) {
  node.untried.assign(node.size, 0);
  sums_.assign(node.size, 0);
  for (const Term& term : node.terms) {
    std::size_t first = 0;
    for (int digit = term.first_digit; digit < term.end_digit; ++digit)
      first += offsets_[digits_[digit].offsets + values_[digits_[digit].variable]];
    const std::uint32_t* offsets = &offsets_[term.offsets];
    term.lane_bytes == 2   ? add_row<std::uint16_t>(sums_, term.entries, first, offsets)
    : term.lane_bytes == 4 ? add_row<std::uint32_t>(sums_, term.entries, first, offsets)
                           : add_row<std::int64_t>(sums_, term.entries, first, offsets);
    if (!term.ends_mini) continue;
    const Cost least = *std::ranges::min_element(sums_);
    for (Value value = 0; value < node.size; ++value)
      node.untried[value] = add(node.untried[value], without(std::exchange(sums_[value], 0), least));
  }
}

void AndOrSearch::look_up(int variable, bool always) {
  Node& node = nodes_[variable];
  node.known = 0;
  node.best_value = kNoValue;
  if (!node.recurs && !always) return;
  node.key = 0;
  for (const auto [other, shift] : node.key_fields) node.key |= static_cast<Records::Key>(values_[other]) << shift;
  if (const Records::Record* record = records_.find(variable, node.key)) {
    node.known = record->bound;
    node.best_value = record->value;
  }
}

void AndOrSearch::open(int variable, Cost limit) {
  Node& node = nodes_[at_ = variable];
  price_values(node);
  node.best = limit;
  node.least_refused = node.sum = kForbidden;
  node.next_child = node.children.size();
  node.first_step = steps_;
}

void AndOrSearch::begin(Cost limit) {
  look_up(start_ = count(order_), false);
  open(start_, root_ >= limit ? 0 : std::min(without(limit, root_), kForbidden));
}

/// Notes how the last value did. Returns false if no other can do better.
bool AndOrSearch::try_next_value(int variable) {
  Node& node = nodes_[variable];
  if (node.sum < node.best) {
    node.best = node.sum;
    node.best_value = values_[variable];
    if (node.best <= node.known) return false;
  } else {
    node.least_refused = std::min(node.least_refused, node.sum);
  }
  const auto cheapest = std::ranges::min_element(node.untried);
  if (*cheapest >= node.best) {
    node.least_refused = std::min(node.least_refused, *cheapest);
    return false;
  }
  values_[variable] = static_cast<Value>(cheapest - node.untried.begin());
  node.sum = std::exchange(*cheapest, kForbidden);
  node.next_child = 0;
  for (auto child = node.children.begin(); child != node.children.end() && node.sum < node.best; ++child) {
    look_up(*child, false);
    node.sum = add(node.sum, nodes_[*child].known);
  }
  return true;
}

void AndOrSearch::close(int variable) {
  Node& node = nodes_[variable];
  const Cost before = node.known;
  const Value value = node.best_value;
  const Cost bound = value != kNoValue ? node.best : std::max(before, node.least_refused);
  // An optimum is also kept for the way back to the solution.
  if (node.recurs || value != kNoValue) {
    if (!node.recurs) look_up(variable, true);
    const auto effort = std::bit_width(static_cast<std::uint64_t>(steps_ - node.first_step + 1));
    records_.keep({node.key, bound, variable, static_cast<std::int16_t>(value), static_cast<std::int16_t>(effort)});
  }
  node.known = bound;
  node.best_value = value;
  at_ = variable == start_ ? -1 : node.parent;
  if (at_ < 0) return;
  nodes_[at_].sum = add(nodes_[at_].sum - before, bound);
  ++nodes_[at_].next_child;
}

bool AndOrSearch::advance(int steps) {
  for (const std::int64_t end = steps_ + steps; at_ >= 0 && steps_ < end; ++steps_) {
    Node& node = nodes_[at_];
    if (node.sum >= node.best || node.next_child == node.children.size()) {
      if (!try_next_value(at_)) close(at_);
    } else if (const int child = node.children[node.next_child]; nodes_[child].best_value != kNoValue) {
      ++node.next_child;
    } else {
      open(child, without(node.best, node.sum - nodes_[child].known));
    }
  }
  return at_ < 0;
}

std::vector<Value> AndOrSearch::solution() {
  constexpr int kSteps = 1 << 12;
  at_ = -1;
  for (const int variable : order_) {
    Node& node = nodes_[variable];
    if (!node.is_split) {
      price_values(node);
      values_[variable] = static_cast<Value>(std::ranges::min_element(node.untried) - node.untried.begin());
      continue;
    }
    look_up(variable, true);
    const bool has_given_way = node.best_value == kNoValue;
    if (has_given_way) open(start_ = variable, add(nodes_[node.parent].known, 1));
    while (!advance(kSteps)) stop_.check();
    values_[variable] = node.best_value;
  }
  return {values_.begin(), values_.end() - 1};
}

}  // namespace mva::core
