// Each command returns the exit status, or throws InputError or RunError.
#pragma once

#include "cli/arguments.hpp"
#include "runtime/run.hpp"

namespace mva::core {

/// From here on SIGINT, SIGTERM and SIGUSR1 ask a run to stop.
void catch_stop_signals();
bool stop_signalled();

/// Ends the process at once, with what `finish` returns or throws, as if a command had.
using Leave = std::function<void(const std::function<int()>& finish)>;

/// Collective. Rank 0 or a party shows the result, even if the run is stuck after its stop. With
/// Caller::is_followed, it waits for each run to end, and shows each result.
int run_to_the_end(Transport& transport, Caller& caller, const Leave& leave,
                   const std::function<void(const Result&)>& show);

/// Collective. Rank 0 or a party shows its progress and its result. `make` is as Caller::job.
int solve_job(const std::function<Job()>& make, const Options& flags, Transport& transport, Caller caller,
              const Leave& leave);

// These six are collective.
int follow(const Arguments& arguments, Transport& transport, const Stopwatch& started);
int solve_as_party(const Arguments& arguments, Transport& transport, const Stopwatch& started, const Leave& leave);
int solve(const Arguments& arguments, Transport& transport, const Stopwatch& started, const Leave& leave);
int solve_as_pydcop(const Arguments& arguments, Transport& transport, const Stopwatch& started, const Leave& leave);
int experiment(const Arguments& arguments, const RankInfo& rank_info);
int list_devices(Transport& transport);

int inspect(const Arguments& arguments, int ranks);
int convert(const Arguments& arguments);
int split_problem(const Arguments& arguments, int ranks);
int verify(const Arguments& arguments);
int keygen(const Arguments& arguments);
int generate(const Arguments& arguments);

}  // namespace mva::core
