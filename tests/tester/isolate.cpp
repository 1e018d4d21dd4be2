#include <fmt/core.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>

#include "base/files.hpp"
#include "mva/error.hpp"
#include "tester/trial.hpp"

namespace mva::core::test {

std::string run_isolated(const Trial& trial) {
  return run_isolated([&](const std::string& folder) { return run_trial(trial, folder); });
}

std::string run_isolated(const std::function<std::string(const std::string& folder)>& work) {
  constexpr unsigned kPatienceSeconds = 60;  // a trial takes milliseconds
  const TemporaryFolder folder;
  const pid_t child = ::fork();
  if (child < 0) throw RunError(fmt::format("cannot start a trial: {}", std::strerror(errno)));
  if (child == 0) {
    ::alarm(kPatienceSeconds);
    const std::string fault = work(folder / ".");
    if (!fault.empty()) write_file(folder / "fault", fault);
    ::_exit(0);
  }
  int status = 0;
  ::waitpid(child, &status, 0);
  if (status == 0) return content_of(folder / "fault");
  if (!WIFSIGNALED(status)) return fmt::format("it exits with {}", WEXITSTATUS(status));
  return WTERMSIG(status) == SIGALRM ? "it hangs" : fmt::format("it crashes: {}", ::strsignal(WTERMSIG(status)));
}

}  // namespace mva::core::test
