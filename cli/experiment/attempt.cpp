#include "cli/experiment/attempt.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <mutex>

#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/configuration.hpp"
#include "cli/launch.hpp"
#include "runtime/experiments/entry_recorder.hpp"

namespace mva::core {
namespace {

class Runner {
 public:
  Runner(Entry entry, const std::string& file, const std::vector<Setting>& settings) : entry_(std::move(entry)) {
    caller.cancelled = stop_signalled;
    caller.wants_conflict = false;  // it would count towards the time
    caller.warn = [this](const std::string& warning) {
      const std::lock_guard lock(mutex_);
      warnings_.push_back(warning);
    };
    caller.job = [&] {
      Job job = make_job({file}, settings, caller.warn);
      job.options = without_outputs(job.options);
      return job;
    };
    caller.recorder = [this](const Moment& moment, const CostScale& scale) { recorder_.note(moment, scale); };
  }

  Attempt conclude(const std::function<Result()>& outcome) {
    Attempt attempt{entry_};
    try {
      attempt = describe(outcome());
    } catch (const LostPeer&) {
      throw;
    } catch (const std::bad_alloc&) {
      attempt = {failed_entry(entry_, "out of memory")};
    } catch (const std::exception& error) {
      attempt = {failed_entry(entry_, error.what())};
    }
    const std::lock_guard lock(mutex_);
    attempt.warnings = warnings_;
    return attempt;
  }

  Caller caller;

 private:
  Attempt describe(const Result& result) {
    if (result.transport_lost) throw LostPeer("a rank fell silent after a run");
    return {recorder_.entry(entry_, result, caller.started.seconds()), {}, result.stop_reason == StopReason::signal};
  }

  Entry entry_;
  EntryRecorder recorder_;
  std::mutex mutex_;
  std::vector<std::string> warnings_;
};

[[noreturn]] void run_as_child(Runner& runner, int pipe) {
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  runner.caller.end_process = [&](const std::function<Result()>& outcome) {
    ::_exit(write_all(pipe, wire::encode(runner.conclude(outcome))));
  };
  runner.caller.end_process([&] { return run(*lone_transport(), runner.caller); });
  std::abort();
}

/// All that the child writes. It hears of a signal that only this process got.
std::string read_from(int pipe, pid_t child) {
  std::string bytes;
  std::array<char, 4096> block{};
  for (bool told = false;;) {
    if (stop_signalled() && !std::exchange(told, true)) ::kill(child, SIGTERM);
    pollfd waiting{pipe, POLLIN, 0};
    if (::poll(&waiting, 1, 20) <= 0) continue;
    const ssize_t size = ::read(pipe, block.data(), block.size());
    if (size <= 0) return bytes;
    bytes.append(block.data(), size);
  }
}

}  // namespace

Attempt attempt(const Entry& run, const std::string& file, const std::vector<Setting>& settings) {
  Runner runner(run, file, settings);
  if (Launch::joined()) return runner.conclude([&] { return core::run(*Launch::another_transport(), runner.caller); });

  std::array<int, 2> pipe{};
  const pid_t child = ::pipe2(pipe.data(), O_CLOEXEC) == 0 ? ::fork() : -1;
  if (child < 0) throw RunError(fmt::format("cannot start a run: {}", std::strerror(errno)));
  if (child == 0) run_as_child(runner, pipe[1]);
  ::close(pipe[1]);
  const std::string bytes = read_from(pipe[0], child);
  ::close(pipe[0]);
  int status = 0;
  ::waitpid(child, &status, 0);
  if (status == 0) return wire::decode<Attempt>(bytes);
  return {failed_entry(
      run, WIFSIGNALED(status) ? fmt::format("it was ended by signal {}", WTERMSIG(status)) : "it gave no result")};
}

}  // namespace mva::core
