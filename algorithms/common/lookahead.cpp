#include "algorithms/common/lookahead.hpp"

#include <algorithm>

namespace mva::core {

Lookahead::Lookahead(const Lines& lines, const AgentSetup& setup, double entries)
    : lines_(lines),
      own_(setup.subproblem),
      skeleton_(setup.skeleton),
      resources_(setup.resources),
      splitting_{entries, lines.may_shift, [&lines](int variable) { return count(lines.slot) - lines.slot[variable]; }},
      position_(lines.chains.position[own_.agent]) {
  for (const CostTable& function : own_.shared) {
    const auto is_later = [&](int v) { return position_of(own_.public_ids[v]) > position_; };
    if (std::none_of(function.scope.begin(), function.scope.end(), is_later))
      add_own({function, shape_of(function, setup.presolve), resources_.memory});
  }
  const std::size_t agents = lines.line_of(own_.agent).size();
  if (position_ + 1 == static_cast<int>(agents)) tally_ = Tally{std::vector<int>(agents)};
}

void Lookahead::add_own(const PackedTable& table) {
  bool merged = false;
  PackedTable renamed = table.with_axes([&](Axis& axis) {
    const int variable = own_.public_ids[axis.variable];
    substitute(axis, lines_.canonical_forms[variable]);
    merged = merged || axis.variable != variable;
  });
  tables_.push_back(merged ? combine(std::array{renamed}, kNoVariable, splitting_.schedule, resources_)
                           : std::move(renamed));
}

void Lookahead::take_table(const std::vector<PackedTable>& table) {
  for (const PackedTable& part : table) add_own(part);
  has_table_ = true;
}

void Lookahead::take_bounds(const std::vector<PackedTable>& tables) {
  tables_.insert(tables_.end(), tables.begin(), tables.end());
  ++received_;
}

bool Lookahead::admits(const Shape& shape) const {
  return std::ranges::all_of(shape, [&](const Axis& axis) {
    return position_of(axis.variable) <= position_ && lines_.canonical_forms[axis.variable].variable == axis.variable;
  });
}

bool Lookahead::admits(const std::vector<PackedTable>& tables) const {
  return std::ranges::all_of(tables, [&](const PackedTable& table) { return admits(table.shape()); });
}

int Lookahead::last_position(const PackedTable& table) const {
  int last = -1;
  for (const Axis& axis : table.shape()) {
    if (position_of(axis.variable) < position_) last = std::max(last, position_of(axis.variable));
  }
  return last;
}

std::vector<int> Lookahead::variables() const {
  std::vector<int> chosen;
  for (const InterfaceId id : std::span(own_.public_ids).first(own_.interface_count)) {
    if (lines_.canonical_forms[id].variable == id) chosen.push_back(id);
  }
  return chosen;
}

SplitBucket Lookahead::eliminate(int variable) {
  const auto first = std::stable_partition(tables_.begin(), tables_.end(),
                                           [&](const PackedTable& table) { return !table.mentions(variable); });
  std::vector<PackedTable> bucket(std::make_move_iterator(first), std::make_move_iterator(tables_.end()));
  tables_.erase(first, tables_.end());
  SplitBucket split = split_bucket(std::move(bucket), variable, count(lines_.canonical_forms[variable].old_value),
                                   splitting_, resources_);
  tables_.insert(tables_.end(), split.minima.begin(), split.minima.end());
  tally_->surplus += split.surplus;
  return split;
}

Lookahead::Outcome Lookahead::finish() {
  Outcome outcome{{}, std::move(*tally_)};
  for (PackedTable& table : tables_) {
    if (const int last = last_position(table); last >= 0) {
      outcome.tally.bounds_sent[last] += outcome.bounds.contains(last) ? 0 : 1;
      outcome.bounds[last].push_back(std::move(table));
    } else {
      outcome.tally.constant = add(outcome.tally.constant, table.entry(0));
    }
  }
  outcome.tally.bounds_sent.pop_back();
  return outcome;
}

}  // namespace mva::core
