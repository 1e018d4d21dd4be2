#pragma once

#include "runtime/saver.hpp"

namespace mva::core {

/// One rank's work from start to result. `configured` hears the options as soon as this rank has them.
Result run_session(Control& control, Saver& saver, const Caller& caller,
                   const std::function<void(const Options&, std::vector<std::string> hosts)>& configured,
                   const std::function<void(std::vector<std::string> agents_by_rank)>& placed);

}  // namespace mva::core
