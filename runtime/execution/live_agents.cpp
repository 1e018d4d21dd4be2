// Sends each rank the patches of its own agents, and nothing for those that a change has not touched.
#include "runtime/execution/live_agents.hpp"

namespace mva::core {
namespace {

constexpr double kMostKeptShare = 0.25;  // of the memory limit

struct PatchHeader {
  bool is_patched = false;
  bool between_agents = false;
  CostScale scale;
  MVA_FIELDS(is_patched, between_agents, scale)
};

}  // namespace

void LiveAgents::dismiss() {
  agents.clear();
  orders.clear();
  inputs.reset();
}

bool LiveAgents::revise(Collectives& collectives, const Job& job) {
  std::optional<Patches> all;
  PatchHeader header;
  if (collectives.leads() && inputs && inputs->patcher && inputs->decoder->problem() == job.revision->problem.get())
    all = inputs->patcher->patches_for(*job.revision->problem, job.revision->edits);
  if (all) header = {true, all->between_agents, job.revision->problem->scale};
  header = collectives.broadcast(header);
  if (!header.is_patched) return dismiss(), false;

  std::vector<std::vector<Patch>> by_rank(collectives.size());
  if (all) {
    inputs->decoder->revise(job.revision->old_plan, job.revision->edits);
    for (Patch& patch : all->patches) by_rank[inputs->rank_of[patch.agent]].push_back(std::move(patch));
  }
  std::vector<Patch> patches = collectives.scatter(std::move(by_rank));
  inputs->skeleton.scale = header.scale;
  // What is kept must not crowd out what this answer needs.
  const bool forgets = resources->memory.used() > kMostKeptShare * resources->memory.limit();
  auto patch = patches.begin();
  for (HostedAgent& agent : agents) {
    const bool is_touched = patch != patches.end() && patch->agent == agent.id;
    agent.begin_answer(is_touched, forgets);
    if (is_touched) std::move(*patch++).apply_to(agent.part, inputs->skeleton);
    agent.part.shared_revision += header.between_agents ? 1 : 0;
  }
  return true;
}

}  // namespace mva::core
