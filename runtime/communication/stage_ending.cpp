// Counts the ranks that have finished a stage, keeps its deadline, and finds deadlocks by counting messages.
#include "runtime/communication/stage_ending.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "mva/error.hpp"

namespace mva::core {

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
  if (channel_.leads() && in_stage_ && seconds_ && (now || watch_.seconds() >= *seconds_)) end({stage_, true});
}

void StageEnding::report_finished() {
  const std::lock_guard lock(mutex_);
  send(std::nullopt);
}

void StageEnding::report_idle(Idleness idleness) {
  const std::lock_guard lock(mutex_);
  send(std::move(idleness));
}

void StageEnding::send(std::optional<Idleness> idleness) {
  Report report{stage_, channel_.seat().rank, std::move(idleness)};
  channel_.leads() ? take(std::move(report)) : channel_.tell_leader(Topic::stage_report, report);
}

void StageEnding::take(Report report) {
  if (!report.idleness) {
    if (++finished_ranks_[report.stage] == channel_.seat().ranks) end({report.stage, false});
    return;
  }
  if (report.stage <= ended_.stage || report.stage < idle_stage_) return;
  if (std::exchange(idle_stage_, report.stage) != report.stage) idle_.clear();
  idle_[report.rank] = std::move(*report.idleness);
  if (count(idle_) == channel_.seat().ranks) look_for_deadlock();
}

/// The reports are of different moments, and a rank may have been busy since its own. But take the first that was: it
/// was woken by a message that its report does not count, from a rank that had sent it before reporting. So if every
/// pair's counts agree, none has been woken, and none ever will be.
void StageEnding::look_for_deadlock() {
  constexpr int kMostExamples = 5;
  int waiting = 0;
  std::vector<std::string> examples;
  for (const auto& [from, sender] : idle_) {
    for (const auto& [to, receiver] : idle_) {
      if (from != to && sender.sent.at(to) != receiver.received.at(from)) return;
    }
    waiting += sender.waiting;
    examples.insert(examples.end(), sender.examples.begin(), sender.examples.end());
  }
  if (waiting == 0 || stop_.ending()) return;
  examples.resize(std::min(count(examples), kMostExamples));
  if (waiting > count(examples)) examples.push_back(fmt::format("and {} more wait", waiting - count(examples)));
  stop_.fail(std::make_exception_ptr(
                 RunError("the algorithm is deadlocked: no message is under way, but " + join(examples, "; "))),
             "all ranks");
}

bool StageEnding::finished(int stage) const {
  const std::lock_guard lock(mutex_);
  return finished_ranks_.contains(stage) && finished_ranks_.at(stage) == channel_.seat().ranks;
}

}  // namespace mva::core
