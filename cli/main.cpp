#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/launch.hpp"

namespace mva::core {
namespace {

constexpr int kBadInput = 2;
constexpr int kRunFailure = 3;

int dispatch(const Arguments& arguments, Transport& transport, const Stopwatch& started, const Leave& leave) {
  const std::string& command = arguments.command;
  if (command == "solve") return solve(arguments, transport, started, leave);
  if (command == "follow" || !arguments.changes.empty()) return follow(arguments, transport, started);
  if (command == "party") return solve_as_party(arguments, transport, started, leave);
  if (command == "pydcop") return solve_as_pydcop(arguments, transport, started, leave);
  if (command == "experiment") return experiment(arguments, transport.rank_info());
  for (const int number : {SIGINT, SIGTERM, SIGPIPE}) std::signal(number, SIG_DFL);  // there is no result to save
  if (command == "devices") return list_devices(transport);
  if (transport.rank_info().rank != 0) return 0;
  if (command == "inspect") return inspect(arguments, transport.rank_info().ranks);
  if (command == "convert") return convert(arguments);
  if (command == "split") return split_problem(arguments, transport.rank_info().ranks);
  if (command == "verify") return verify(arguments);
  if (command == "keygen") return keygen(arguments);
  if (command == "generate") return generate(arguments);
  print(arguments.text);
  return 0;
}

/// Every rank has the same error, so rank 0 alone says it.
int exit_status_of(const std::function<int()>& command, int rank) {
  const auto fail = [&](std::string_view message, int status) {
    if (rank == 0) print_error(message);
    return status;
  };
  try {
    return command();
  } catch (const LostPeer& error) {
    print_error(error.what());
    ::_exit(kRunFailure);
  } catch (const InputError& error) {
    return fail(error.what(), kBadInput);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", kRunFailure);
  } catch (const std::exception& error) {
    return fail(error.what(), kRunFailure);
  }
}

}  // namespace
}  // namespace mva::core

int main(int count, char** words) {
  using namespace mva::core;
  const Stopwatch started;
  catch_stop_signals();
  // Short runs spend much of their time on page faults when freed memory goes back to the system at once.
  ::mallopt(M_TOP_PAD, 8 << 20);
  ::mallopt(M_MMAP_THRESHOLD, 2 << 20);
  try {
    std::optional<Launch> launch(std::in_place,
                                 std::count(words, words + count, std::string_view("--independent")) > 0);
    const int rank = launch->transport().rank_info().rank;
    const Leave leave = [&](const std::function<int()>& finish) {
      const int status = exit_status_of(finish, rank);
      launch.reset();
      ::_exit(status);
    };
    return exit_status_of([&] { return dispatch(parse_arguments(count, words), launch->transport(), started, leave); },
                          rank);
  } catch (const mva::InputError& error) {
    print_error(error.what());
    return kBadInput;
  } catch (const std::exception& error) {
    print_error(error.what());
    return kRunFailure;
  }
}
