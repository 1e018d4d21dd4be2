#include "local_solvers/toulbar2.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <fstream>
#include <thread>

#include "base/files.hpp"
#include "base/text.hpp"
#include "tables/cost_table.hpp"

namespace mva::core {
namespace {

constexpr Cost kLargestBound = 500'000'000'000'000'000;  // toulbar2's own limit is a little higher

void write_wcsp(const LocalProblem& problem, const std::string& path) {
  Cost bound = 1;
  for (const auto& function : problem.functions) bound += CostTable{{}, {}, function.costs}.ceiling();
  if (bound > kLargestBound) throw RunError("the costs are too large for toulbar2; use another local solver");
  std::ofstream out(path);
  out.imbue(std::locale::classic());
  const std::vector<int>& sizes = problem.domain_sizes;
  out << "row " << sizes.size() << ' ' << *std::max_element(sizes.begin(), sizes.end()) << ' '
      << problem.functions.size() << ' ' << bound << '\n';
  for (const int size : sizes) out << size << ' ';
  for (const auto& function : problem.functions) {
    std::vector<int> own_sizes;
    out << '\n' << function.scope.size();
    for (const int variable : function.scope) {
      out << ' ' << variable;
      own_sizes.push_back(sizes[variable]);
    }
    out << " 0 " << function.costs.size();
    std::vector<Value> tuple(own_sizes.size());
    for (const Cost cost : function.costs) {
      out << '\n';
      for (const Value value : tuple) out << value << ' ';
      out << std::min(cost, bound);
      next_tuple(tuple, own_sizes);
    }
  }
  if (!(out << '\n').flush()) throw RunError("cannot write toulbar2's input to " + path);
}

/// Returns its wait status, or nothing if it was stopped.
std::optional<int> run(const std::string& program, const TemporaryFolder& folder,
                       const std::function<bool()>& should_stop) {
  std::array<std::string, 3> words{program, "row.wcsp", "-w=row.sol"};
  const std::array<char*, 4> arguments{words[0].data(), words[1].data(), words[2].data(), nullptr};
  posix_spawn_file_actions_t actions;
  ::posix_spawn_file_actions_init(&actions);
  ::posix_spawn_file_actions_addchdir_np(&actions, (folder / "").c_str());
  ::posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  ::posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "log", O_WRONLY | O_CREAT, 0600);
  ::posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int error = ::posix_spawn(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  ::posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw RunError(fmt::format("cannot start {}: {}", program, std::strerror(error)));

  int status = 0;
  for (int pause = 200; ::waitpid(child, &status, WNOHANG) == 0; pause = std::min(pause + 50, 20'000)) {
    if (should_stop()) {
      ::kill(child, SIGKILL);
      ::waitpid(child, &status, 0);
      return std::nullopt;
    }
    std::this_thread::sleep_for(std::chrono::microseconds(pause));
  }
  return status;
}

}  // namespace

std::string Toulbar2::find_program() {
  const char* path = std::getenv("PATH");
  for (const std::string_view folder : split(path != nullptr ? path : "/usr/bin", ':')) {
    std::string program = std::string(folder) + "/toulbar2";
    if (folder.starts_with('/') && ::access(program.c_str(), X_OK) == 0) return program;
  }
  throw RunError(
      "local_solver is toulbar2, but there is no such program on the PATH; install it (apt-get install toulbar2)");
}

std::optional<std::vector<int>> Toulbar2::solve(const LocalProblem& problem,
                                                const std::function<bool()>& should_stop) const {
  const TemporaryFolder folder;
  write_wcsp(problem, folder / "row.wcsp");
  const std::optional<int> status = run(find_program(), folder, should_stop);
  if (!status) return std::nullopt;
  const std::string log = "\n" + content_of(folder / "log");
  const bool optimal = log.find("\nOptimum: ") != std::string::npos;
  if (*status != 0 || (!optimal && log.find("\nNo solution") == std::string::npos)) {
    // A signal for the whole job reaches the child at once, and the run's stop a moment later.
    for (int waits = 0; waits < 30 && !should_stop(); ++waits)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    if (should_stop()) return std::nullopt;
    const std::string how = WIFSIGNALED(*status)
                                ? fmt::format("was killed by signal {}", WTERMSIG(*status))
                                : fmt::format("ended with exit status {} and no proof", WEXITSTATUS(*status));
    throw RunError(fmt::format("toulbar2 {}; its last words: {}", how, quote(split(trim(log), '\n').back())));
  }
  if (!optimal) return std::nullopt;
  const std::string solutions = content_of(folder / "row.sol");
  std::vector<int> values;
  for (const std::string_view word : split_words(split(trim(solutions), '\n').back()))
    values.push_back(static_cast<int>(parse_integer(word).value_or(-1)));
  return values;
}

}  // namespace mva::core
