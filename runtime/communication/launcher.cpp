// Reads what Slurm and MPICH put into a process's environment.
#include "runtime/communication/launcher.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "base/text.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

std::string_view environment(const char* name) {
  const char* text = std::getenv(name);
  return text != nullptr ? text : "";
}

int number_in(std::string_view text) {
  return static_cast<int>(std::clamp<std::int64_t>(parse_integer(text).value_or(0), 0, INT32_MAX));
}

}  // namespace

bool in_interactive_step() {
  return !environment("SLURM_PTY_PORT").empty() && number_in(environment("SLURM_PROCID")) == 0 &&
         number_in(environment("SLURM_TASK_PID")) != ::getpid() && environment("MPI_LOCALNRANKS").empty();
}

void refuse_unjoined_copies(int ranks) {
  if (in_interactive_step()) return;
  int tasks = number_in(environment("SLURM_STEP_NUM_TASKS"));
  // mpirun starts its daemons as a step of one task per node, and its ranks inherit their environment.
  if (!environment("OMPI_COMM_WORLD_SIZE").empty() && tasks == number_in(environment("SLURM_STEP_NUM_NODES")))
    tasks = 0;
  const int copies = std::max(tasks, number_in(environment("PMI_SIZE")));
  if (copies <= ranks) return;
  const bool slurm = copies == tasks;
  throw InputError(fmt::format(
      "{0} says that {1} copies were started, but MPI's world holds {2}, so each would work alone and write the same "
      "outputs. Run 'mpirun -np {1} mva-agent ...' with Open MPI's mpirun{3}. If the copies are meant to be "
      "independent, "
      "add --independent",
      slurm ? "SLURM_STEP_NUM_TASKS" : "PMI_SIZE", copies, ranks,
      slurm ? ", or 'srun --mpi=pmix mva-agent ...'" : " (mpirun.openmpi on Debian)"));
}

int copies_on_this_node() {
  if (in_interactive_step()) return 1;
  int copies = std::max(1, number_in(environment("MPI_LOCALNRANKS")));
  // Such as 2(x3),1. The fullest node stands for all.
  for (const std::string_view nodes : split(environment("SLURM_STEP_TASKS_PER_NODE"), ','))
    copies = std::max(copies, number_in(nodes.substr(0, nodes.find('('))));
  return copies;
}

}  // namespace mva::core
