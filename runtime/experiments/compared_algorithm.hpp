// An algorithm with settings of its own, written as NAME:KEY=VALUE:KEY=VALUE.
#pragma once

#include "runtime/options.hpp"

namespace mva::core {

struct ComparedAlgorithm {
  std::string name;
  std::vector<Setting> settings;
};

// Both throw InputError. `origin` is put before it.
ComparedAlgorithm read_compared(std::string_view text, const std::string& origin);
void refuse_outputs(const std::vector<Setting>& settings);

}  // namespace mva::core
