// Adds up the groups' rounds, and decides what is worth a line.
#include "runtime/solutions/history_recorder.hpp"

namespace mva::core {

void RoundSum::add(const RoundSum& other) {
  total += other.total;
  traffic += other.traffic;
  clock = std::max(clock, other.clock);
  checks = std::max(checks, other.checks);
  moved = moved || other.moved;
}

void HistoryRecorder::open(Write write, Cost limit) {
  const std::lock_guard lock(mutex_);
  write_ = std::move(write);
  limit_ = limit;
}

void HistoryRecorder::reach(std::pair<int, std::int64_t> cycles) {
  if (cycles.first > cycles_.first) earlier_cycles_ += cycles_.second;
  cycles_ = std::max(cycles_, cycles);
}

std::int64_t HistoryRecorder::cycles() const {
  const std::lock_guard lock(mutex_);
  return earlier_cycles_ + cycles_.second;
}

void HistoryRecorder::note(const Update& update, const std::function<Standing()>& standing) {
  const std::lock_guard lock(mutex_);
  reach(update.cycles);
  traffic_ += update.traffic;
  if (!write_ || !groups_.empty()) return;
  now_.simulated = std::max(now_.simulated, update.clock);
  now_.checks = std::max(now_.checks, update.checks);
  if (!update.prices.empty() || !update.shares.empty() || !update.bounds.empty()) write_if_new(standing());
}

void HistoryRecorder::note(const Standing& standing) {
  const std::lock_guard lock(mutex_);
  if (write_) write_if_new(standing);
}

void HistoryRecorder::write_if_new(const Standing& standing) {
  if (standing.cost == now_.best && standing.bound == now_.bound) return;
  now_ = {earlier_cycles_ + cycles_.second,
          started_.seconds(),
          now_.simulated,
          standing.cost ? std::optional(Score::of(*standing.cost)) : std::nullopt,
          standing.cost,
          standing.bound,
          traffic_,
          true,
          now_.checks};
  write_(now_);
}

void HistoryRecorder::begin_rounds(int stage, const Groups& groups, std::span<const Cost> best) {
  const std::lock_guard lock(mutex_);
  reach({stage, 0});
  for (std::size_t group = 0; group < best.size(); ++group) {
    groups_.push_back({{}, best[group], groups.members[group].size() == 1});
    connected_groups_ += groups_.back().alone ? 0 : 1;
    best_ += Score::of(best[group]);
  }
}

void HistoryRecorder::note_round(int group, std::int64_t round, const RoundSum& sum) {
  const std::lock_guard lock(mutex_);
  cycles_.second = std::max(cycles_.second, round);
  Group& own = groups_[group];
  if (!write_ || (own.alone && round > 0)) return;
  wire::expect(round >= written_);
  steps_.resize(std::max<std::size_t>(steps_.size(), round - written_ + 1));
  Step& step = steps_[round - written_];
  step.change.add({sum.total - own.last.total, sum.traffic - own.last.traffic, sum.clock, sum.moved, sum.checks});
  const Cost best = std::min(own.best, sum.total.exact());
  step.best_change += Score::of(best) - Score::of(own.best);
  ++step.groups;
  own = {sum, best, own.alone};
  while (!steps_.empty() && steps_.front().groups == (written_ == 0 ? count(groups_) : connected_groups_)) write_step();
}

void HistoryRecorder::write_step() {
  const Step step = steps_.front();
  steps_.pop_front();
  sum_.add(step.change);
  best_ += step.best_change;
  now_ = {earlier_cycles_ + written_++,
          started_.seconds(),
          std::max(now_.simulated, sum_.clock),
          sum_.total,
          best_.exact() < limit_ ? std::optional(best_.cost) : std::nullopt,
          now_.bound,
          sum_.traffic,
          step.change.moved,
          sum_.checks};
  write_(now_);
}

void HistoryRecorder::close(const Result& result) {
  const std::lock_guard lock(mutex_);
  if (!write_) return;
  // After a stop, a group that is behind keeps its last values.
  while (written_ > 0 && !steps_.empty()) write_step();
  now_.simulated = std::max(now_.simulated, result.simulated_seconds);
  write_if_new(result.standing);
  write_ = nullptr;
}

}  // namespace mva::core
