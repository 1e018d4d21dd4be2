// What this process may use of its machine.
#pragma once

#include <string>
#include <vector>

namespace mva::core {

std::string host_name();
/// The cores in this process's affinity mask.
std::vector<int> allowed_cores();
double resident_bytes();
double peak_resident_bytes();

/// `root` is prefixed to /proc and /sys, for tests. These honour cgroups, version 1 or 2, and their ancestors.
double available_memory(const std::string& root = "");
double core_quota(const std::string& root = "");

}  // namespace mva::core
