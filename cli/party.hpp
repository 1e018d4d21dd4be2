// From the command line to a party's job.
#pragma once

#include "cli/arguments.hpp"
#include "runtime/run.hpp"

namespace mva::core {

/// With the name in place of {party}.
std::string for_party(std::string path, const std::string& name);
/// Whether the parties are the ranks of a launcher. Throws InputError if the arguments suit neither way.
bool is_rank(const Arguments& arguments, const RankInfo& rank_info);
Job job_of_rank(const Arguments& arguments, const RankInfo& rank_info);
/// Of one that runs by itself.
Job job_of_party(const Arguments& arguments);

}  // namespace mva::core
