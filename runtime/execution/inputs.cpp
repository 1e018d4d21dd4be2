// Reads a whole problem or a split one, and places its agents.
#include "runtime/execution/inputs.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/files.hpp"
#include "base/text.hpp"
#include "formats/readers.hpp"
#include "formats/split_folder.hpp"
#include "model/partition.hpp"
#include "runtime/planning/placement.hpp"
#include "runtime/planning/pooling.hpp"
#include "runtime/planning/views.hpp"

namespace mva::core {
namespace {

struct ProblemHeader {
  bool stopped = false;
  std::string folder;  // of a split problem
  SplitSkeleton split;
  bool is_shared = false;
  std::vector<int> rank_of;
  MVA_FIELDS(stopped, folder, split, is_shared, rank_of)
};

void check_against_options(const Skeleton& skeleton, const Options& options, int ranks, const Warn& warn) {
  for (const Setting& setting : options.settings) {
    if (!setting.agent.empty() &&
        std::find(skeleton.parties.begin(), skeleton.parties.end(), setting.agent) == skeleton.parties.end()) {
      throw InputError(setting.origin + unknown("agent", setting.agent, skeleton.parties));
    }
  }
  const int agents = count(skeleton.parties);
  if (ranks > agents)
    warn(fmt::format("{} ranks for {} agent{}: {} will stay idle", ranks, agents, agents == 1 ? "" : "s",
                     ranks - agents));
}

std::vector<Decoder::Entry> entries_of(const std::vector<Part>& parts, const Options& options) {
  std::vector<Decoder::Entry> entries;
  for (const Part& part : parts) entries.push_back(Decoder::Entry::of(part, !options.private_output.empty()));
  return entries;
}

/// Whether the agents can be made from it as it is, and then patched.
bool can_stay_alive(const Job& job) {
  if (!job.revision || job.options.reformulation != Reformulation::mva || !job.options.private_output.empty())
    return false;
  return std::ranges::all_of(job.revision->problem->variables, &AgentId::valid, &Variable::owner);
}

/// Fills in `inputs` with the parts of all agents.
void read_whole(const Job& job, int ranks, const Warn& warn, Resources& resources, const Stop& reading,
                Inputs& inputs) {
  const Options& options = job.options;
  if (!options.private_output.empty() && options.reformulation != Reformulation::mva)
    throw InputError("private_output needs reformulation mva: the baselines have no private variables");
  const ReadOptions how = read_options(options, resources.memory.limit(), false, warn);
  const std::shared_ptr<Problem> own =
      can_stay_alive(job) ? nullptr : std::make_shared<Problem>(job.problem(reading, how));
  const std::shared_ptr<const Problem> problem = own ? own : job.revision->problem;
  std::optional<OldPlan> old_plan = job.revision ? job.revision->old_plan : std::nullopt;
  if (!job.revision && job.plan && job.plan->solved && options.private_output.empty()) {
    old_plan = OldPlan::fit(*job.plan, own->variables, true, warn);
    if (options.change_cost) old_plan->charge_changes(*own, *options.change_cost, warn, reading, how);
  }
  inputs.is_shared = is_shared(*problem, options);
  if (options.pool_agents == PoolAgents::all && !inputs.is_shared)
    warn("pool_agents all is ignored: these settings ask for the agents as they are");
  if (own) assign_owners(*own, options, inputs.is_shared ? 1 : ranks, warn, reading);
  TableView view = view_for(*problem, options, resources.memory.limit(), reading);
  view.keeps_sources = !own;
  std::unique_ptr<Reformulated> reformulated;
  try {
    reformulated = std::make_unique<Reformulated>(view, options.reformulation, resources, reading);
  } catch (const Interrupted&) {
    if (!job.plan && !old_plan) throw;
    // Nothing will be solved any more, and the warm start costs the same in any form.
    reformulated = std::make_unique<Reformulated>(view, Reformulation::mva, resources, reading);
  }
  if (!own) inputs.patcher = std::make_unique<Patcher>(view, reformulated->decomposed());
  inputs.skeleton = std::move(reformulated->decomposed().skeleton);
  inputs.parts = std::move(reformulated->decomposed().parts);
  if (!options.private_output.empty()) hand_out_formulas(view, inputs.parts);
  inputs.decoder = std::make_shared<Decoder>(entries_of(inputs.parts, options), problem, std::move(reformulated),
                                             !options.private_output.empty(), std::move(old_plan));
}

/// Returns false if any rank was stopped.
bool read_own_files(Collectives& collectives, const RankInfo& rank_info, const ProblemHeader& header,
                    const Options& options, const Warn& warn, const Stop& reading, Inputs& inputs) {
  const bool has_agents =
      std::find(inputs.rank_of.begin(), inputs.rank_of.end(), rank_info.rank) != inputs.rank_of.end();
  if (!collectives.leads() && has_agents && exists(skeleton_path(header.folder)) &&
      read_skeleton(header.folder, warn).id != header.split.id) {
    Place{skeleton_path(header.folder)}.fail(
        "it is from a different split than the one on rank 0; hand out all files of one split");
  }
  for (int agent = 0; agent < count(inputs.rank_of); ++agent) {
    if (inputs.rank_of[agent] != rank_info.rank || reading.requested()) continue;
    try {
      inputs.parts.push_back(read_part(header.folder, AgentId(agent), header.split, warn));
    } catch (const InputError& error) {
      throw InputError(fmt::format("agent {}: {}", quote(inputs.skeleton.agents[agent]), error.what()));
    }
  }
  std::vector<Decoder::Entry> entries = collectives.concatenate(entries_of(inputs.parts, options));
  const bool complete = entries.size() == inputs.rank_of.size();
  if (collectives.leads()) inputs.decoder = std::make_shared<Decoder>(std::move(entries));
  return collectives.broadcast(complete);
}

}  // namespace

ReadOptions read_options(const Options& options, double memory, bool splits, const Warn& warn) {
  ReadOptions reading{memory, splits || !options.private_output.empty()};
  if (reading.keeps_private && !options.distribution.empty())
    reading.owners = owners_in(Source::read(options.distribution, warn));
  return reading;
}

void assign_owners(Problem& problem, const Options& options, int ranks, const Warn& warn, const Stop& stop) {
  if (!options.distribution.empty()) apply_distribution(problem, Source::read(options.distribution, warn));
  if (options.partition && !problem.agents.empty())
    warn("partition is ignored, because the problem declares its agents");
  place_unowned(problem, options.partition.value_or(ranks), stop);
}

void check_outputs(const Job& job) {
  const Options& options = job.options;
  std::vector<std::string> taken = job.inputs;
  taken.insert(taken.end(), {options.distribution, options.key});
  for (const std::string* output :
       {&options.output, &options.trace, &options.history, &options.report, &options.private_output}) {
    // A result may replace its own warm start, which it continues.
    if (output == &options.trace) taken.push_back(options.warm_start);
    if (output->empty()) continue;
    const std::string name = output->substr(output->rfind('/') + 1);
    const bool named_like_a_part = name == "skeleton.json" || (name.starts_with("agent-") && name.ends_with(".json"));
    for (const std::string& other : taken) {
      if (other.empty() ||
          !(same_file(*output, other) || (named_like_a_part && same_file(beside(*output, "."), other))))
        continue;
      throw InputError(fmt::format("writing {} would overwrite {}; choose another name", *output, other));
    }
    if (output != &options.private_output) check_writable(*output);
    taken.push_back(*output);
  }
}

std::optional<Inputs> hand_out(Collectives& collectives, const RankInfo& rank_info, const Job& job,
                               const Options& options, const Warn& warn, Resources& resources, const Stop& reading) {
  Inputs inputs;
  ProblemHeader header;
  if (collectives.leads()) check_sharing(options, job.problem != nullptr);
  if (collectives.leads() && job.problem) {
    try {
      read_whole(job, rank_info.ranks, warn, resources, reading, inputs);
      header.is_shared = inputs.is_shared;
      const int ranks = inputs.is_shared ? 1 : rank_info.ranks;
      header.rank_of = options.places_by_work ? place_by_work(inputs.skeleton, inputs.parts, ranks)
                                              : place_in_order(inputs.skeleton, ranks);
      header.split.skeleton = std::move(inputs.skeleton);
    } catch (const Interrupted&) {
      header.stopped = true;
    }
  } else if (collectives.leads()) {
    if (options.reformulation != Reformulation::mva || options.partition || !options.distribution.empty()) {
      throw InputError("reformulation, distribution and partition need the whole problem, not a split one");
    }
    header.folder = job.inputs.back();
    header.split = read_skeleton(header.folder, warn);
    header.rank_of = place_in_order(header.split.skeleton, rank_info.ranks);
    mend_constants(header.folder, header.split, warn);
  }
  if (collectives.leads() && !header.stopped)
    check_against_options(header.split.skeleton, options, header.is_shared ? 1 : rank_info.ranks, warn);
  connect_groups(header.split.skeleton);
  header = collectives.broadcast(std::move(header));
  if (header.stopped) return std::nullopt;

  inputs.skeleton = header.folder.empty() ? std::move(header.split.skeleton) : header.split.skeleton;
  inputs.is_shared = header.is_shared;
  inputs.rank_of = std::move(header.rank_of);
  if (!header.folder.empty()) {
    if (!read_own_files(collectives, rank_info, header, options, warn, reading, inputs)) return std::nullopt;
    return inputs;
  }
  std::vector<std::vector<Part>> by_rank(rank_info.ranks);
  for (Part& part : inputs.parts) by_rank[inputs.rank_of[part.subproblem.agent]].push_back(std::move(part));
  inputs.parts = collectives.scatter(std::move(by_rank));
  return inputs;
}

}  // namespace mva::core
