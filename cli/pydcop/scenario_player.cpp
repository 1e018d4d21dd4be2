#include "cli/pydcop/scenario_player.hpp"

#include <fmt/core.h>

#include <thread>

#include "base/files.hpp"
#include "base/log_file.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"

namespace mva::core::pydcop {
namespace {

constexpr const char* kEventsFile = "events.yaml";

std::string distribution_file(int number) {
  return fmt::format("evtdist_{}.yaml", number);
}

std::vector<Source> read_again(const std::vector<std::string>& paths) {
  std::vector<Source> sources;
  for (const std::string& path : paths) {
    if (is_special(path)) Place{path}.fail("run reads the problem twice, so it must be a plain file");
    sources.push_back(Source::read(path, [](const std::string& /*the problem's reader says it*/) {}));
  }
  return sources;
}

}  // namespace

ScenarioPlayer::ScenarioPlayer(const Request& request, const std::vector<std::string>& inputs, const Stopwatch& started)
    : started_(started),
      replicas_(request.replicas),
      source_(Source::read(request.scenario, print_warning)),
      events_(read_scenario(source_)),
      terms_(read_again(inputs)) {}

std::vector<std::string> ScenarioPlayer::outputs() const {
  std::vector<std::string> files{kEventsFile};
  for (const Event& event : events_) {
    if (!event.removed.empty()) files.push_back(distribution_file(count(files) - 1));
  }
  return files;
}

void ScenarioPlayer::begin(const Problem& problem) {
  rehostings_ = rehost(problem, terms_, events_, replicas_);
  began_at_ = started_.seconds();
  note_next_event();
}

void ScenarioPlayer::note_next_event() {
  due_at_ = next_ < rehostings_.size() ? began_at_ + rehostings_[next_].event.seconds : INFINITY;
}

void ScenarioPlayer::play(Problem& problem) {
  while (started_.seconds() < held_at_ && !stop_signalled()) std::this_thread::sleep_for(std::chrono::milliseconds(2));
  for (; next_ < rehostings_.size() && began_at_ + rehostings_[next_].event.seconds <= started_.seconds(); ++next_) {
    const Rehosting& rehosting = rehostings_[next_];
    for (const Event::Agent& agent : rehosting.event.added)
      print_note(
          fmt::format("{}agent {} arrives; as in pyDCOP, it takes no part", agent.place.prefix(), quote(agent.name)));
    for (const Event::Agent& agent : rehosting.event.removed) gone_.insert(agent.name);
    for (const auto& [variable, host] : rehosting.moves) problem.variables[variable].owner = host;
    if (!rehosting.event.removed.empty()) write_outputs(rehosting, problem);
  }
  note_next_event();
}

/// A failure here must not cost the run its result.
void ScenarioPlayer::write_outputs(const Rehosting& rehosting, const Problem& problem) {
  std::vector<std::vector<std::string>> hosted(problem.agents.size());
  for (const Variable& variable : problem.variables) hosted[variable.owner].push_back(json_string(variable.name));
  std::vector<std::string> lines;
  for (std::size_t agent = 0; agent < hosted.size(); ++agent) {
    if (!gone_.contains(problem.agents[agent]))
      lines.push_back(fmt::format("\n  {}: [{}]", json_string(problem.agents[agent]), join(hosted[agent], ", ")));
  }
  const int number = removals_++;
  try {
    write_file(distribution_file(number), "distribution:" + join(lines, "") + "\ninputs:\n  dist_algo: repair\n");
    LogFile events;
    events.open(kEventsFile, true);
    events.write(
        fmt::format("{:.6f}, {}, {}, {}\n", started_.seconds(), number, rehosting.candidates, rehosting.moves.size()));
    if (const std::string error = events.flush(); !error.empty()) print_warning(error);
  } catch (const RunError& error) {
    print_warning(error.what());
  }
}

}  // namespace mva::core::pydcop
