// Reads /proc, /sys and the affinity mask.
#include "runtime/execution/machine.hpp"

#include <sched.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <functional>

#include "base/files.hpp"
#include "base/text.hpp"

namespace mva::core {
namespace {

/// Infinite for "max", -1 or a missing file.
double limit_in(const std::string& text, std::size_t position = 0) {
  const auto words = split_words(text);
  const double number = position < words.size() ? parse_real(words[position]).value_or(-1) : -1;
  return number > 0 ? number : INFINITY;
}

std::optional<double> kilobytes_in(const std::string& text, std::string_view label) {
  const std::size_t line = text.find(label);
  return line == std::string::npos ? std::nullopt : std::optional(limit_in(text.substr(line, 64), 1));
}

/// The least that `limit_of` gives for the folders of this process's cgroup and its ancestors.
double tightest(const std::string& root, std::string_view controller,
                const std::function<double(const std::string& folder, bool unified)>& limit_of) {
  double least = INFINITY;
  const std::string memberships = content_of(root + "/proc/self/cgroup");
  for (const std::string_view line : split(memberships, '\n')) {
    const auto fields = split(line, ':');
    if (fields.size() < 3) continue;
    const auto controllers = split(fields[1], ',');
    const bool unified = fields[1].empty();
    if (!unified && std::find(controllers.begin(), controllers.end(), controller) == controllers.end()) continue;
    const std::string mount = root + "/sys/fs/cgroup" + (unified ? "" : "/" + std::string(controller));
    for (std::string path(fields[2]);; path.resize(path.rfind('/'))) {
      least = std::min(least, limit_of(mount + path, unified));
      if (path.find('/') == std::string::npos || path == "/") break;
    }
  }
  return least;
}

}  // namespace

std::string host_name() {
  std::array<char, 256> name{};
  ::gethostname(name.data(), name.size() - 1);
  return name.data();
}

std::vector<int> allowed_cores() {
  cpu_set_t mask;
  if (::sched_getaffinity(0, sizeof(mask), &mask) != 0) return {0};
  std::vector<int> cores;
  for (int core = 0; core < CPU_SETSIZE; ++core) {
    if (CPU_ISSET(core, &mask)) cores.push_back(core);
  }
  return cores;
}

double resident_bytes() {
  const double pages = limit_in(content_of("/proc/self/statm"), 1);
  return std::isfinite(pages) ? pages * static_cast<double>(::sysconf(_SC_PAGESIZE)) : 0;
}

double peak_resident_bytes() {
  // Not getrusage, whose figure is inherited from whoever started this process.
  return kilobytes_in(content_of("/proc/self/status"), "VmHWM:").value_or(0) * 1024;
}

double available_memory(const std::string& root) {
  const double free = kilobytes_in(content_of(root + "/proc/meminfo"), "MemAvailable:").value_or(4e6) * 1024;
  return std::min(free, tightest(root, "memory", [](const std::string& folder, bool unified) {
                    return limit_in(content_of(folder + (unified ? "/memory.max" : "/memory.limit_in_bytes")));
                  }));
}

double core_quota(const std::string& root) {
  return tightest(root, "cpu", [](const std::string& folder, bool unified) {
    const std::string text = unified ? content_of(folder + "/cpu.max") : content_of(folder + "/cpu.cfs_quota_us");
    const double quota = limit_in(text);
    if (!std::isfinite(quota)) return quota;
    return quota / (unified ? limit_in(text, 1) : limit_in(content_of(folder + "/cpu.cfs_period_us")));
  });
}

}  // namespace mva::core
