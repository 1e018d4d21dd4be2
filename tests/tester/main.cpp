// The random tester, after CaDiCaL's mobical. docs/soundness.md describes it.
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>

#include "base/files.hpp"
#include "base/text.hpp"
#include "mva/error.hpp"
#include "tester/trial.hpp"

namespace mva::core::test {
namespace {

constexpr const char* kUsage =
    "usage: mva-tester [--cases N] [--first SEED] [--jobs N] [--shrink 0|1] [--parties 0|1] [--tamper 0|1] "
    "[--changes 0|1], or mva-tester FILE...";

/// Shared by the processes of a hunt.
struct Tally {
  std::atomic<std::int64_t> next;
  std::atomic<std::int64_t> passed = 0;
  std::atomic<std::int64_t> failed = 0;
};

void report(std::int64_t seed, Trial trial, std::string fault, bool shrinks) {
  fmt::print("seed {}: {}\n", seed, fault);
  std::fflush(stdout);
  if (shrinks) {
    trial = shrink(std::move(trial));
    if (std::string smaller = run_isolated(trial); !smaller.empty()) fault = std::move(smaller);
  }
  const std::string path = fmt::format("failure-{}.yaml", seed);
  write_file(path, trial.to_file(fault));
  fmt::print("{}: {} variables, {} functions: {}\n", path, trial.specimen.sizes.size(), trial.specimen.tables.size(),
             fault);
}

void hunt(Tally& tally, std::int64_t end, bool shrinks) {
  for (std::int64_t seed = 0; tally.failed == 0 && (seed = tally.next++) < end;) {
    const Trial trial = Trial::draw(seed);
    const std::string fault = run_isolated(trial);
    if (!fault.empty()) {
      ++tally.failed;
      report(seed, trial, fault, shrinks);
    } else if (const std::int64_t passed = ++tally.passed; passed % 20'000 == 0) {
      fmt::print("{} so far\n", passed);
    }
    std::fflush(stdout);
  }
}

/// Its trials are not shrunk, and it goes on after a failure, since few runs repeat exactly.
void hunt_unshrunk(Tally& tally, std::int64_t end,
                   const std::function<std::string(std::int64_t seed, const std::string& folder)>& trial) {
  constexpr int kMostFailures = 12;
  for (std::int64_t seed = 0; tally.failed < kMostFailures && (seed = tally.next++) < end;) {
    const std::string fault = run_isolated([&](const std::string& folder) { return trial(seed, folder); });
    ++(fault.empty() ? tally.passed : tally.failed);
    if (!fault.empty()) fmt::print("seed {}: {}\n", seed, fault);
    std::fflush(stdout);
  }
}

int run_tester(const std::vector<std::string>& words) {
  std::map<std::string, std::int64_t> flags{{"--cases", 1000}, {"--first", 0},  {"--jobs", 1},   {"--shrink", 1},
                                            {"--parties", 0},  {"--tamper", 0}, {"--changes", 0}};
  std::vector<std::string> files;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (!word->starts_with('-')) {
      files.push_back(*word);
      continue;
    }
    const auto flag = flags.find(*word);
    if (flag == flags.end() || ++word == words.end() || parse_integer(*word).value_or(-1) < 0) throw InputError(kUsage);
    flag->second = *parse_integer(*word);
  }
  void* shared = ::mmap(nullptr, sizeof(Tally), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) throw std::bad_alloc();
  Tally& tally = *new (shared) Tally{flags["--first"]};
  for (const std::string& file : files) {
    const std::string fault = run_isolated(Trial::from_file(file));
    ++(fault.empty() ? tally.passed : tally.failed);
    if (!fault.empty()) fmt::print("{}: {}\n", file, fault);
  }
  for (int job = 0; files.empty() && job < flags["--jobs"]; ++job) {
    if (::fork() != 0) continue;
    const std::int64_t end = flags["--first"] + flags["--cases"];
    const auto other_trial = [&](std::int64_t seed, const std::string& folder) {
      return flags["--changes"] != 0 ? run_change_trial(seed) : run_party_trial(seed, flags["--tamper"] != 0, folder);
    };
    flags["--parties"] + flags["--tamper"] + flags["--changes"] > 0 ? hunt_unshrunk(tally, end, other_trial)
                                                                    : hunt(tally, end, flags["--shrink"] != 0);
    ::_exit(0);
  }
  for (int status = 0; ::wait(&status) > 0;) tally.failed += status != 0 ? 1 : 0;
  fmt::print("{} passed, {} failed\n", tally.passed.load(), tally.failed.load());
  return tally.failed > 0 || tally.passed == 0 ? 1 : 0;
}

}  // namespace
}  // namespace mva::core::test

int main(int count, char** words) {
  try {
    return mva::core::test::run_tester({words + 1, words + count});
  } catch (const std::exception& error) {
    fmt::print(stderr, "mva-tester: {}\n", error.what());
    return 2;
  }
}
