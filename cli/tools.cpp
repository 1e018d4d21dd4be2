// The commands that work on files and solve nothing.
#include <fmt/core.h>

#include <cmath>

#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/configuration.hpp"
#include "cli/console.hpp"
#include "cli/split_configuration.hpp"
#include "formats/as_written.hpp"
#include "formats/problem_file.hpp"
#include "formats/split_folder.hpp"
#include "formats/writers.hpp"
#include "runtime/communication/launcher.hpp"
#include "runtime/execution/inputs.hpp"
#include "runtime/execution/machine.hpp"
#include "runtime/planning/pooling.hpp"
#include "runtime/planning/views.hpp"

namespace mva::core {
namespace {

/// For a command whose last file is not part of the problem.
struct Loaded {
  explicit Loaded(const Arguments& arguments)
      : last(arguments.files.back()),
        job(make_job({arguments.files.begin(), arguments.files.end() - 1}, arguments.settings, print_warning)) {
    if (!job.problem) throw InputError(arguments.command + " needs the whole problem, not a folder");
    const double memory = job.options.memory_limit.value_or(available_memory());
    problem = job.problem(Stop(), read_options(job.options, memory, arguments.command == "split", print_warning));
  }

  void refuse_to_overwrite(const std::string& path) const {
    std::vector<std::string> inputs = job.inputs;
    if (!job.options.distribution.empty()) inputs.push_back(job.options.distribution);
    for (const std::string& input : inputs) {
      if (same_file(path, input))
        throw InputError(fmt::format("writing {} would overwrite an input; choose another name", path));
    }
  }

  std::string last;
  Job job;
  Problem problem;
};

std::string violation_of(const ConstraintCost& constraint, const Problem& problem, const std::vector<Value>& values) {
  constexpr std::size_t kMostShown = 25;
  std::vector<std::string> pairs;
  for (const int v : constraint.scope) {
    if (v >= 0 && constraint.scope.size() <= kMostShown)
      pairs.push_back(problem.variables[v].name + "=" + (*problem.variables[v].domain)[values[v]].text);
  }
  return printable(fmt::format("violated: {}{}", constraint.name, pairs.empty() ? "" : " (" + join(pairs, ", ") + ")"));
}

}  // namespace

int inspect(const Arguments& arguments, int ranks) {
  Caller caller;
  caller.plan_only = true;
  caller.warn = print_warning;
  bool json = false;
  caller.job = [&] {
    Job job = make_job(arguments.files, arguments.settings, print_warning);
    json = job.options.json;
    const bool keeps_private = !job.options.private_output.empty();
    std::vector<Setting> settings = without_outputs(job.options).settings;
    std::erase_if(settings,
                  [](const Setting& setting) { return setting.key == "warm_start" || setting.key == "change_cost"; });
    // Here all agents are on one rank.
    if (ranks > 1 && job.options.pool_agents != PoolAgents::all) settings.push_back({"pool_agents", "off"});
    job.options = Options(std::move(settings));
    if (job.problem && (ranks > 1 || keeps_private)) {
      job.problem = [=, read = job.problem, options = job.options](const Stop& stop, const ReadOptions& reading) {
        Problem problem = read(stop, read_options(options, reading.memory, keeps_private, print_warning));
        if (ranks > 1) assign_owners(problem, options, is_shared(problem, options) ? 1 : ranks, print_warning);
        return problem;
      };
    }
    return job;
  };
  const Result result = run(*lone_transport(), caller);
  print(json ? to_json(result) : inspection_of(result));
  return 0;
}

int convert(const Arguments& arguments) {
  Loaded input(arguments);
  const Options& options = input.job.options;
  input.refuse_to_overwrite(input.last);
  if (options.partition || !options.distribution.empty()) assign_owners(input.problem, options, 1, print_warning);
  write_problem_file(input.problem, input.last, [](const std::string& note) { print_note(note); });
  return 0;
}

int split_problem(const Arguments& arguments, int ranks) {
  Loaded input(arguments);
  if (!input.job.options.independent) refuse_unjoined_copies(ranks);  // their files would be of different splits
  assign_owners(input.problem, input.job.options, ranks, print_warning);
  const std::vector<std::string>& agents = input.problem.agents;
  std::string text = skeleton_path(input.last) + "  public\n";
  input.refuse_to_overwrite(skeleton_path(input.last));
  for (int agent = 0; agent < count(agents); ++agent) {
    input.refuse_to_overwrite(part_path(input.last, AgentId(agent)));
    text += fmt::format("{}  private to {}\n", part_path(input.last, AgentId(agent)), printable(agents[agent]));
  }
  const std::string& configuration = arguments.configuration;
  if (!configuration.empty()) {
    input.refuse_to_overwrite(configuration);
    if (configuration.ends_with(".json") && same_file(beside(configuration, "."), input.last))
      throw InputError(
          fmt::format("{} would overwrite a file of the split, or pass for one; end it in .yaml", configuration));
  }
  write_split(prepare_split(input.problem), input.last);
  if (!configuration.empty())
    write_file(configuration, configuration_for_split(input.last, input.job.options, print_warning));
  print(text);
  return 0;
}

int verify(const Arguments& arguments) {
  const Loaded input(arguments);
  const Problem& problem = input.problem;
  const SavedResult result = SavedResult::read(input.last, print_warning);
  if (!result.solved) Place{input.last}.fail("it holds no solution to verify");
  const std::vector<Value> values = result.values_in(problem);
  std::vector<std::string> faults;
  Wide total = -problem.scale.offset;
  for (const ConstraintCost& constraint : price_constraints(problem, values)) {
    total += constraint.cost.value_or(0);
    if (constraint.cost) continue;
    if (std::string line = violation_of(constraint, problem, values); faults.empty() || faults.back() != line)
      faults.push_back(std::move(line));
  }
  const auto cost = static_cast<Cost>(std::clamp<Wide>(total, -kForbidden, kForbidden));
  if (faults.empty() && cost >= problem.scale.limit)
    faults.push_back(fmt::format("violated: the total is not {} {} {}", problem.scale.maximise ? "above" : "below",
                                 problem.scale.name_of_limit(), problem.scale.show(problem.scale.limit)));
  if (faults.empty() && result.cost && !result.states(cost, problem.scale)) {
    faults.push_back(fmt::format("wrong cost: the result says {}, but its assignment costs {}", printable(*result.cost),
                                 problem.scale.show(cost)));
  }
  print(faults.empty()
            ? fmt::format("valid: the assignment breaks no constraint and costs {}\n", problem.scale.show(cost))
            : join(faults, "\n") + "\n");
  return faults.empty() ? 0 : 1;
}

int generate(const Arguments& arguments) {
  const Options options(arguments.settings);
  const Problem problem = generator_named(arguments.generator).generate(arguments.parameters, options.seed);
  if (options.output.empty()) {
    print(to_xcsp(problem, print_warning));
  } else {
    write_problem_file(problem, options.output, print_warning);
  }
  return 0;
}

}  // namespace mva::core
