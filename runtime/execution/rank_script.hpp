// The script that a rank's working thread follows, from greeting the others to the result.
#pragma once

#include "runtime/execution/rank.hpp"

namespace mva::core {

/// `configured` hears the options as soon as this rank has them, and `placed` where the agents are.
Result run_script(Rank& rank, const std::function<void(const Options&, std::vector<std::string> hosts)>& configured,
                  const std::function<void(std::vector<std::string> agents_by_rank)>& placed);

}  // namespace mva::core
