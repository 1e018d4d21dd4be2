// The command `follow`: a line of JSON for the problem, and another for each change.
#include <fmt/core.h>

#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/change_lines.hpp"
#include "cli/commands.hpp"
#include "cli/configuration.hpp"
#include "cli/console.hpp"
#include "cli/launch.hpp"
#include "cli/party.hpp"
#include "formats/problem_file.hpp"
#include "runtime/communication/collectives.hpp"
#include "runtime/communication/launcher.hpp"
#include "runtime/following/party_follower.hpp"
#include "runtime/solutions/report.hpp"

namespace mva::core {
namespace {

constexpr double kSecondsBetweenLooks = 0.02;  // for a signal

std::unique_ptr<Transport> next_transport() {
  return Launch::joined() ? Launch::another_transport() : lone_transport();
}

/// The answers of one rank or party, and its changes.
class Dialogue {
 public:
  explicit Dialogue(bool prints) : prints_(prints) {
    caller.cancelled = stop_signalled;
    caller.warn = print_warning;
    caller.progress = [this](const Progress& progress) { quiet_ ? void() : print_note(describe(progress)); };
    caller.waits = [this](const std::string& line) { quiet_ ? void() : print_note(line); };
  }

  /// Before the follower is opened.
  void open(const std::string& path, Job& job) {
    quiet_ = job.options.quiet || !prints_;
    lines_.emplace(path, print_warning);
    job.inputs.push_back(path);
    if (!job.options.warm_start.empty())
      job.plan = std::make_shared<SavedResult>(SavedResult::read(job.options.warm_start, print_warning));
  }

  /// A warm start that is an answer to the first of these changes goes on after them.
  void catch_up(const SavedResult* plan, auto& follower) {
    if (plan == nullptr || !plan->changes || plan->changes->count == 0) return;
    ChangeCount known;
    for (std::uint64_t left = lines_->is_whole() ? plan->changes->count : 0; left > 0 && !lines_->has_ended(); --left) {
      if (const auto line = lines_->next(0)) known.add(line->text);
    }
    lines_->rewind();
    if (known.read() != *plan->changes) {
      return print_warning(
          fmt::format("{} is an answer after {} changes, but --changes is no file that begins with those; all its "
                      "changes are answered",
                      plan->file, plan->changes->count));
    }
    for (std::uint64_t left = plan->changes->count; left > 0; --left) refusal_of(lines_->next(0).value(), follower);
  }

  /// Returns whether a good change has come within so many seconds.
  bool take_change(auto& follower, double seconds) {
    while (const auto line = stop_signalled() ? std::nullopt : lines_->next(seconds)) {
      const std::optional<std::string> refusal = refusal_of(*line, follower);
      if (!refusal) return true;
      refuse(*refusal);
    }
    return false;
  }
  bool has_ended() const { return lines_->has_ended() || stop_signalled(); }

  void refuse(const std::string& error) const {
    prints_ ? print(fmt::format("{{\"error\": {}}}\n", json_string(error)))
            : print_warning("a change of another rank was refused");
  }
  void show(const Result& result) const {
    if (!result.unsaved.empty()) print_warning(result.unsaved);
    if (!prints_) return;
    std::string line;
    const std::string text = to_json(result);
    line.reserve(text.size());
    for (const std::string_view part : split(text, '\n'))
      line.append(line.ends_with(',') ? " " : "").append(trim(part));
    print(line + '\n');
  }

  Caller caller;

 private:
  static std::optional<std::string> refusal_of(const ChangeLines::Line& line, auto& follower) {
    try {
      follower.change(line.text, line.place);
    } catch (const std::runtime_error& error) {
      return error.what();
    }
    return std::nullopt;
  }

  bool prints_;
  std::atomic<bool> quiet_ = true;
  std::optional<ChangeLines> lines_;
};

void open_whole(const Arguments& arguments, int ranks, Dialogue& dialogue, Follower& follower) {
  Job job = make_job(arguments.files, arguments.settings, print_warning);
  if (!job.options.independent) refuse_unjoined_copies(ranks);
  if (!job.problem) throw InputError("follow needs the whole problem or parties' files, not a split one");
  const std::size_t configurations = job.inputs.size() > arguments.files.size() ? 1 : 0;
  const std::vector<std::string> paths(job.inputs.begin() + static_cast<int>(configurations), job.inputs.end());
  job.problem = nullptr;
  dialogue.open(arguments.changes, job);
  Stop stop;
  stop.set_probe([&] { stop.set(stop_signalled()); });
  try {
    follower.open(
        job,
        [&](const ReadOptions& how) {
          return ChangingProblem(read_sources(paths, print_warning), print_warning, stop, how);
        },
        print_warning);
  } catch (const Interrupted&) {
    throw RunError("stopped while reading the problem");
  }
  dialogue.catch_up(job.plan.get(), follower);
}

int follow_whole(const Arguments& arguments, Transport& first, const Stopwatch& started) {
  const RankInfo rank_info = first.rank_info();
  Dialogue dialogue(rank_info.rank == 0);
  Follower follower;
  dialogue.caller.started = started;
  Result result =
      follower.answer(first, dialogue.caller, [&] { open_whole(arguments, rank_info.ranks, dialogue, follower); });
  while (true) {
    if (result.transport_lost)
      dialogue.show(result), throw LostPeer("a rank fell silent after the answer was complete");
    bool goes_on = false;
    std::exception_ptr unprinted;
    try {
      dialogue.show(result);
      while (rank_info.rank == 0 && result.stop_reason != StopReason::signal && !goes_on && !dialogue.has_ended()) {
        dialogue.caller.started = {};
        goes_on = dialogue.take_change(follower, kSecondsBetweenLooks);
      }
    } catch (const RunError&) {
      unprinted = std::current_exception();
    }
    if (rank_info.ranks > 1) converse(*next_transport(), [&](Collectives& all) { goes_on = all.broadcast(goes_on); });
    if (unprinted) std::rethrow_exception(unprinted);
    if (!goes_on) return 0;
    if (rank_info.rank > 0) dialogue.caller.started = {};
    result = follower.answer(*next_transport(), dialogue.caller, [] {});
  }
}

std::unique_ptr<PartyFollower> open_party(Job job, const std::string& changes, Dialogue& dialogue) {
  const std::vector<std::string> paths = job.inputs;
  job.party.reset();
  dialogue.open(changes, job);
  auto follower = std::make_unique<PartyFollower>(job, read_sources(paths, print_warning), print_warning);
  dialogue.catch_up(job.plan.get(), *follower);
  return follower;
}

int follow_alone(const Arguments& arguments) {
  Dialogue dialogue(true);
  Job job = job_of_party(arguments);
  const std::string changes = for_party(arguments.changes, job.party->name());
  const std::unique_ptr<PartyFollower> follower = open_party(std::move(job), changes, dialogue);
  while (true) {
    try {
      const std::optional<Result> result = follower->next_answer(
          dialogue.caller, [&] { return !dialogue.take_change(*follower, 0) && dialogue.has_ended(); });
      if (!result) return 0;
      dialogue.show(*result);
    } catch (const LateRefusal& refusal) {
      dialogue.refuse(refusal.what());
    }
  }
}

int follow_as_rank(const Arguments& arguments, Transport& first) {
  const RankInfo rank_info = first.rank_info();
  Dialogue dialogue(rank_info.rank == 0);
  std::unique_ptr<PartyFollower> follower;
  // A run passes an error of one party on to all, and keeps its text private.
  Caller opening;
  opening.is_party = true;
  if (rank_info.rank > 0)
    opening.failed = dialogue.caller.failed = [](const std::string& error) { print_error(error); };
  std::exception_ptr error;
  try {
    Job job = job_of_rank(arguments, rank_info);
    const std::string own = for_party(arguments.changes, job.party->name());
    follower = open_party(std::move(job), rank_info.rank == 0 || own != arguments.changes ? own : "", dialogue);
  } catch (const std::runtime_error&) {
    error = std::current_exception();
  }
  opening.job = [&]() -> Job { std::rethrow_exception(error); };
  if (error) run(first, opening);
  for (std::unique_ptr<Transport> later;; later = next_transport()) {
    try {
      if (const auto result = follower->answer(later ? *later : first, dialogue.caller)) dialogue.show(*result);
    } catch (const LateRefusal& refusal) {
      dialogue.refuse(refusal.what());
    }
    std::vector<Cost> all_say;  // how many want an answer, may have further changes, and are told to stop
    converse(*next_transport(), [&](Collectives& all) {
      do {
        if (!follower->wants_answer()) dialogue.take_change(*follower, kSecondsBetweenLooks);
        all_say =
            all.sum_for_all({follower->wants_answer() ? 1 : 0, dialogue.has_ended() ? 0 : 1, stop_signalled() ? 1 : 0});
      } while (all_say[0] + all_say[2] == 0 && all_say[1] > 0);
    });
    if (all_say[0] == 0 || all_say[2] > 0) return 0;
  }
}

}  // namespace

int follow(const Arguments& arguments, Transport& transport, const Stopwatch& started) {
  if (arguments.changes.empty()) throw InputError("follow needs --changes FILE, or --changes - for standard input");
  const bool has_key = !Options(arguments.settings).key.empty();
  const bool names_parties = arguments.files.size() == 2 && for_party(arguments.files[1], "") != arguments.files[1];
  if (arguments.command != "party" && !has_key && !names_parties) return follow_whole(arguments, transport, started);
  if (arguments.files.size() != 2) throw InputError("a party follows the agreement and its own file, and no others");
  return is_rank(arguments, transport.rank_info()) ? follow_as_rank(arguments, transport) : follow_alone(arguments);
}

}  // namespace mva::core
