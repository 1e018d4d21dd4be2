// Counts the ranks that have finished a stage, keeps its deadline, and finds deadlocks by counting messages.
#include "runtime/communication/stage_ending.hpp"

#include <fmt/core.h>

#include "base/random.hpp"
#include "base/text.hpp"
#include "mva/error.hpp"

namespace mva::core {

std::uint64_t Idleness::balance_of(int rank, const std::vector<std::int64_t>& sent,
                                   const std::vector<std::int64_t>& received) {
  std::uint64_t sum = 0;
  for (int other = 0; other < count(sent); ++other)
    sum += mix(mix(rank + 1, other), sent[other]) - mix(mix(other + 1, rank), received[other]);
  return sum;
}

StageEnding::StageEnding(ControlChannel& channel, StopProtocol& stop) : channel_(channel), stop_(stop) {
  channel.listen<Verdict>(Topic::stage_over, [this](Verdict verdict) {
    const std::lock_guard lock(mutex_);
    end(verdict);
  });
  channel.listen<Report>(Topic::stage_report, [this](Report report) {
    const std::lock_guard lock(mutex_);
    take(std::move(report));
  });
}

void StageEnding::refresh() {
  over_ = in_stage_ && ended_.stage >= stage_;
  stop_.interrupt_stage(over_ && ended_.interrupts);
}

void StageEnding::begin(int stage, std::optional<double> seconds) {
  const std::lock_guard lock(mutex_);
  stage_ = stage;
  in_stage_ = true;
  seconds_ = seconds;
  watch_.lap();
  refresh();
}

void StageEnding::leave() {
  const std::lock_guard lock(mutex_);
  in_stage_ = false;
  refresh();
}

void StageEnding::end(Verdict verdict) {
  if (verdict.stage <= ended_.stage) return;
  ended_ = verdict;
  refresh();
  if (channel_.leads()) channel_.tell_others(Topic::stage_over, verdict);
}

void StageEnding::check_deadline(bool now) {
  const std::lock_guard lock(mutex_);
  const bool due = ends_all_ || (seconds_ && (now || watch_.seconds() >= *seconds_));
  if (channel_.leads() && in_stage_ && due) end({stage_, true});
}

void StageEnding::report_finished() {
  const std::lock_guard lock(mutex_);
  take({stage_, channel_.rank_info().rank, std::nullopt});
}

void StageEnding::report_idle(Idleness idleness) {
  const std::lock_guard lock(mutex_);
  take({stage_, channel_.rank_info().rank, std::move(idleness)});
}

void StageEnding::pass_on_idleness() {
  const std::lock_guard lock(mutex_);
  if (channel_.leads() || !std::exchange(idleness_is_new_, false)) return;
  if (std::optional<Idleness> all = idleness_of_subtree())
    channel_.tell_leader(Topic::stage_report, Report{idle_stage_, channel_.rank_info().rank, std::move(all)});
}

void StageEnding::take(Report report) {
  if (!report.idleness) {
    if (++finished_[report.stage] < reporters()) return;
    return channel_.leads() ? end({report.stage, false}) : channel_.tell_leader(Topic::stage_report, report);
  }
  if (report.stage <= ended_.stage || report.stage < idle_stage_) return;
  if (std::exchange(idle_stage_, report.stage) != report.stage) idle_.clear();
  idle_[report.rank] = std::move(*report.idleness);
  idleness_is_new_ = true;
  if (std::optional<Idleness> all = channel_.leads() ? idleness_of_subtree() : std::nullopt)
    look_for_deadlock(std::move(*all));
}

std::optional<Idleness> StageEnding::idleness_of_subtree() const {
  if (count(idle_) < reporters()) return std::nullopt;
  Idleness all;
  for (const auto& [rank, own] : idle_) {
    all.balance += own.balance;
    all.waiting += own.waiting;
    all.examples.insert(all.examples.end(), own.examples.begin(), own.examples.end());
  }
  all.examples.resize(std::min(all.examples.size(), Idleness::kMostExamples));
  return all;
}

/// The reports are of different moments, and a rank may have been busy since its own. But take the first that was: it
/// was woken by a message that its report does not count, from a rank that had sent it before reporting. So if every
/// pair's counts agree, none has been woken, and none ever will be. The counts are compared by a hash of 64 bits; a
/// collision would be an error, never a false answer.
void StageEnding::look_for_deadlock(Idleness all) {
  auto& [balance, waiting, examples] = all;
  if (balance != 0 || waiting == 0 || stop_.ending()) return;
  if (waiting > count(examples)) examples.push_back(fmt::format("and {} more wait", waiting - count(examples)));
  stop_.fail(std::make_exception_ptr(RunError("the algorithm is deadlocked: no message is under way, but " +
                                              printable(join(examples, "; ")))),
             "all ranks");
}

bool StageEnding::finished(int stage) const {
  const std::lock_guard lock(mutex_);
  return finished_.contains(stage) && finished_.at(stage) == reporters();
}

}  // namespace mva::core
