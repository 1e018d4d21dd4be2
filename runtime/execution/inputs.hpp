// From a job on rank 0 to every rank holding the skeleton and its own agents' parts, and nothing else.
#pragma once

#include "model/patch.hpp"
#include "runtime/communication/collectives.hpp"
#include "runtime/parties/party_inputs.hpp"
#include "runtime/run.hpp"
#include "runtime/solutions/decoder.hpp"

namespace mva::core {

struct Inputs {
  Skeleton skeleton;
  std::vector<int> rank_of;          ///< by agent
  bool is_shared = false;            ///< all agents are on rank 0, and all ranks share the search of their pools
  std::vector<Part> parts;           ///< of this rank's agents
  std::shared_ptr<Decoder> decoder;  ///< on rank 0, and on every party
  std::unique_ptr<Patcher> patcher;  ///< on rank 0, if the agents can follow changes
  std::shared_ptr<const PartyInputs> party;
};

/// For a run with these options, or for splitting the problem.
ReadOptions read_options(const Options& options, double memory, bool splits, const Warn& warn);

/// Gives owners to the variables that lack one, as the options say.
void assign_owners(Problem& problem, const Options& options, int ranks, const Warn& warn, const Stop& stop = Stop());

/// Throws InputError if an output is one of the job's inputs, and RunError if one cannot be written.
void check_outputs(const Job& job);

/// Collective. `job` matters on rank 0. Empty if `reading` was stopped before the problem was ready.
std::optional<Inputs> hand_out(Collectives& collectives, const RankInfo& rank_info, const Job& job,
                               const Options& options, const Warn& warn, Resources& resources, const Stop& reading);

}  // namespace mva::core
