// Launchers other than Open MPI's start several copies of a program without joining them into one MPI world.
#pragma once

namespace mva::core {

/// Whether it was typed into the shell of `srun --pty`, whose step may have more tasks, but no other copy of it.
bool in_interactive_step();

/// Throws InputError, saying what to run instead, if more processes were started than the `ranks` of MPI's world.
void refuse_unjoined_copies(int ranks);
/// As far as the launcher tells; at least 1.
int copies_on_this_node();

}  // namespace mva::core
