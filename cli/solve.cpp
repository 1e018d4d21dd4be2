#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <csignal>

#include "base/files.hpp"
#include "cli/commands.hpp"
#include "cli/configuration.hpp"
#include "cli/console.hpp"
#include "cli/launch.hpp"
#include "gpu/binding.hpp"
#include "runtime/communication/collectives.hpp"
#include "runtime/communication/launcher.hpp"
#include "runtime/execution/machine.hpp"
#include "runtime/solutions/report.hpp"

namespace mva::core {
namespace {

std::atomic<bool> signalled = false;

std::atomic<bool> terminated = false;

extern "C" void on_stop_signal(int number) {
  signalled = true;
  if (number == SIGTERM) terminated = true;
}

/// Once it has been told to end, mpirun forwards only the few kilobytes that its terminal buffer holds.
constexpr std::size_t kSurelyForwarded = 4000;

/// Writes every output that it can, files first, and returns the last error.
std::string present(const Result& result, const Options& options, bool prints) {
  std::string error = result.unsaved;
  const auto attempt = [&](const auto& write) {
    try {
      write();
    } catch (const RunError& failure) {
      error = failure.what();
    }
  };
  // When the file could not be written, stdout gets all that the file would have held.
  const bool in_full = options.json || (!error.empty() && !options.output.empty());
  const std::string text = in_full ? to_json(result) : summary_of(result, options);
  if (!options.report.empty()) attempt([&] { write_file(options.report, report_of(result)); });
  if (!prints && error.empty()) return error;
  if (terminated && Launch::joined() && in_full && text.size() > kSurelyForwarded) {
    attempt([&] {
      const bool saved = !options.output.empty() && result.unsaved.empty();
      const std::string path = saved ? options.output : fmt::format("mva-result-{}.json", ::getpid());
      if (!saved) write_file(path, text);
      print_warning("the launcher may cut stdout short; the whole result is in " + path);
    });
  }
  attempt([&] { print(text); });
  return error;
}

}  // namespace

void catch_stop_signals() {
  struct sigaction action {};
  action.sa_handler = on_stop_signal;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM, SIGUSR1}) ::sigaction(number, &action, nullptr);
  // A closed pipe or a full quota is then an error that can be reported, after the other outputs are written.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

bool stop_signalled() {
  return signalled;
}

int run_to_the_end(Transport& transport, Caller& caller, const Leave& leave,
                   const std::function<void(const Result&)>& show) {
  const auto finish = [&](const Result& result) {
    try {
      if (transport.rank_info().rank == 0 || caller.is_party) show(result);
    } catch (const RunError&) {
      if (!result.transport_lost) throw;
    }
    if (result.transport_lost) throw LostPeer("a rank fell silent after the result was complete");
    return 0;
  };
  if (!caller.is_followed)
    caller.end_process = [&](const std::function<Result()>& outcome) { leave([&] { return finish(outcome()); }); };
  Result result = run(transport, caller);
  while (result.is_followed) {
    finish(result);
    result = run(*(Launch::joined() ? Launch::another_transport() : lone_transport()), caller);
  }
  return finish(result);
}

int solve(const Arguments& arguments, Transport& transport, const Stopwatch& started, const Leave& leave) {
  Caller caller;
  caller.started = started;
  const auto make = [&] {
    Job job = make_job(arguments.files, arguments.settings, print_warning);
    if (!job.options.independent) refuse_unjoined_copies(transport.rank_info().ranks);
    return job;
  };
  return solve_job(make, Options(arguments.settings), transport, std::move(caller), leave);
}

int solve_job(const std::function<Job()>& make, const Options& flags, Transport& transport, Caller caller,
              const Leave& leave) {
  // A launcher joins the output of all ranks.
  const bool prints = transport.rank_info().rank == 0 || !Launch::joined();
  Options options;
  options.json = flags.json;
  std::atomic<bool> quiet = false;
  std::mutex mutex;
  std::string untold;  // a short run says why in its summary only
  // The flags hold while the configuration is being read, however long that takes.
  caller.time_limit = flags.time_limit;
  caller.job = [&] {
    Job job = make();
    const std::lock_guard lock(mutex);
    options = job.options;
    quiet = options.quiet || !prints;
    return job;
  };
  caller.cancelled = stop_signalled;
  caller.warn = print_warning;
  caller.tell = [&](const std::string& text) {
    const std::lock_guard lock(mutex);
    untold = text;
  };
  caller.progress = [&](const Progress& progress) {
    const std::lock_guard lock(mutex);
    if (quiet) return;
    if (!untold.empty()) print_note(std::exchange(untold, ""));
    print_note(describe(progress));
  };

  return run_to_the_end(transport, caller, leave, [&](const Result& result) {
    const std::lock_guard lock(mutex);
    if (const std::string error = present(result, options, prints); !error.empty()) throw RunError(error);
  });
}

int list_devices(Transport& transport) {
  gpu::Binding gpus(transport.rank_info().node_rank, MemoryBudget(0), [](const std::string& /*shown below*/) {});
  const std::shared_ptr<gpu::Session> own = gpus.session_for("auto");
  std::string text = fmt::format("rank {} on {}: {}\n", transport.rank_info().rank, host_name(),
                                 own ? "would use " + own->info().name : "no GPU: " + gpus.devices().why_none);
  for (const auto& device : gpus.devices().visible)
    text += fmt::format("  {}  {}\n", device->info().name, device->info().description);
  converse(transport, [&](Collectives& all) {
    for (const std::string& lines : all.gather(text)) print(lines);
  });
  return 0;
}

}  // namespace mva::core
