#include "schedule/pair_gaps.hpp"

#include <bit>

namespace mva::core::schedule {

bool PairGaps::add_gaps(const Network& network, int rule, int variable, std::vector<Gap>& earlier,
                        std::vector<Gap>& apart) {
  constexpr std::size_t kMostTasks = 500;
  if (rule >= count(network.clauses)) {
    const Resource& resource = network.resources[rule - count(network.clauses)];
    const std::vector<Task>& tasks = resource.tasks;
    const auto is_plain = [](const Task& task) { return task.conditions.empty(); };
    if (tasks.size() > kMostTasks || !resource.is_unary() || !std::ranges::all_of(tasks, is_plain) ||
        std::ranges::count(tasks, variable, &Task::start) != 1)
      return false;
    const Task& own = *std::ranges::find(tasks, variable, &Task::start);
    for (const Task& other : tasks) {
      const Number lead = other.offset - own.offset;
      if (&other != &own) apart.push_back({other.start, lead - own.duration + 1, lead + other.duration - 1});
    }
    return true;
  }
  const Clause& clause = network.clauses[rule];
  const std::vector<Comparison>& all = clause.comparisons;
  if (is_precedence(clause)) {
    if (all[0].y == variable) earlier.push_back({all[0].x, 0, all[0].gap - 1});
    return true;
  }
  if (!clause.is_hard() || all.size() != 2 || !all[0].is_order() || !all[1].is_order() || all[0].x != all[1].y ||
      all[0].y != all[1].x)
    return false;
  const int first = all[0].x == variable ? 0 : 1;
  apart.push_back({all[first].y, 1 - all[first].gap, all[1 - first].gap - 1});
  return true;
}

PairGaps::PairGaps(const Network& network, std::span<const Cluster> tasks) {
  for (const Cluster& task : tasks) {
    const auto add = [&](int rule) { return add_gaps(network, rule, task.main, earlier_.items, apart_.items); };
    plain_.push_back(
        static_cast<char>(task.companion == kNone && std::ranges::all_of(network.rules_of[task.main], add)));
    earlier_.close();
    apart_.close();
    blocked_.resize(std::max(blocked_.size(), apart_[count(plain_) - 1].size() + 1));
  }
}

std::span<const Blocked> PairGaps::of(int task, const NumberList& numbers) {
  Blocked release{-kUnplaced, -kUnplaced, ~0U, 0, kNone};
  for (const auto [other, least, most] : earlier_[task]) {
    if (numbers[other] != kUnplaced && numbers[other] + most > release.most)
      release.most = numbers[other] + most, release.by = other;
  }
  blocked_[0] = release;
  std::size_t size = 1;
  // Few matter, and finding them first takes neither a branch nor a store.
  for (std::span<const Gap> left = apart_[task]; !left.empty();
       left = left.subspan(std::min<std::size_t>(left.size(), 64))) {
    std::uint64_t late = 0;
    for (std::size_t at = std::min<std::size_t>(left.size(), 64); at-- > 0;) {
      const Number start = numbers[left[at].other];
      late = 2 * late + (static_cast<std::uint64_t>(start + left[at].most > release.most) &
                         static_cast<std::uint64_t>(start != kUnplaced));
    }
    for (; late != 0; late &= late - 1) {
      const auto [other, least, most] = left[std::countr_zero(late)];
      blocked_[size++] = {numbers[other] + least, numbers[other] + most, ~0U, 0, other};
    }
  }
  return std::span(blocked_).first(size);
}

}  // namespace mva::core::schedule
