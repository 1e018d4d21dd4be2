#include "schedule/assignment.hpp"

namespace mva::core::schedule {

Assignment::Assignment(const Network& network)
    : evaluator(network.evaluator),
      network_(&network),
      numbers_(network.size()),
      broken_(network.counted.size()),
      stale_(network.counted.size()),
      unsettled_(evaluator.first_cost()) {
  for (int node = 0; node < network.size(); ++node) {
    numbers_[node] = network.timeline(node).number_of(0);
    if (!network.is_own(node) && !network.rules_of[node].empty()) foreign_.push_back(node);
  }
  for (int rule = 0; rule < count(broken_); ++rule) {
    broken_[rule] = static_cast<char>(is_broken(rule));
    if (broken_[rule] != 0 && network.counted[rule]) unsettled_ += Score::of(cost_of(rule));
  }
}

std::vector<Value> Assignment::values() const {
  std::vector<Value> all;
  all.reserve(evaluator.nodes().size());
  for (const Evaluator::Node& node : evaluator.nodes()) all.push_back(node.value);
  return all;
}

bool Assignment::is_broken(int rule) {
  const auto holds = [&](const Comparison& own) { return numbers_.holds(own); };
  if (rule < count(network_->clauses)) return std::ranges::none_of(network_->clauses[rule].comparisons, holds);
  const Resource& resource = network_->resources[rule - count(network_->clauses)];
  changes_.clear();
  for (const Task& task : resource.tasks) {
    if (!std::ranges::all_of(task.conditions, holds)) continue;
    changes_.emplace_back(numbers_[task.start] + task.offset, task.demand);
    changes_.emplace_back(changes_.back().first + task.duration, -task.demand);
  }
  std::ranges::sort(changes_);
  Number load = 0;
  return std::ranges::any_of(changes_, [&](const auto& change) { return (load += change.second) > resource.capacity; });
}

void Assignment::note_change(int variable) {
  const Timeline& timeline = network_->timeline(variable);
  const Number number = timeline.number_of(value(variable));
  if (std::exchange(numbers_[variable], number) == number) return;
  for (const int rule : network_->rules_of[variable]) {
    if (std::exchange(stale_[rule], 1) == 0) stale_rules_.push_back(rule);
  }
}

void Assignment::set(int variable, Value value) {
  if (value == this->value(variable)) return;
  evaluator.change(
      variable, value,
      [&](int /*factor*/, Cost before, Cost after) { unsettled_ += Score::of(after) - Score::of(before); },
      [](int /*total*/, Cost /*before*/, Cost /*after*/) {});
  note_change(variable);
}

void Assignment::set_all(std::span<const Value> values) {
  for (int node = 0; node < network_->size(); ++node) {
    if (network_->is_own(node)) set(node, values[node]);
  }
}

Score Assignment::check_rules() {
  Score change;
  for (const int rule : stale_rules_) {
    stale_[rule] = 0;
    const auto broken = static_cast<char>(is_broken(rule));
    if (std::exchange(broken_[rule], broken) == broken) continue;
    change = broken != 0 ? change + Score::of(cost_of(rule)) : change - Score::of(cost_of(rule));
  }
  stale_rules_.clear();
  return change;
}

Score Assignment::settle() {
  return std::exchange(unsettled_, {}) + check_rules();
}

void Assignment::load(const SharedTotals& shared_totals) {
  unsettled_ += check_rules();
  evaluator.load(shared_totals);
  for (const int variable : foreign_) note_change(variable);
  check_rules();
}

}  // namespace mva::core::schedule
