// Runs a trial through the product, from the text of its file to its result, and judges what comes out.
//
// Conditions:
//   format           xcsp, yaml or wcsp
//   partition        the file names no owners, and is cut into this many agents; 0 leaves that to the product
//   split            it is solved from a split folder
//   private_output   private values come back through the agents' own files
//   conflict         it looks for one if there is no solution
//   ranks            threads joined by queues of bytes
//   shuffle          seeds the order of deliveries
//   instruction_set  the widest that the kernels may use
//   device_fails     the launch at which each rank's device fails
//   device_memory    its bytes
//   warm_start       "best", or seeds the choice of a solution
//   stop_at          the run is stopped at this look at the stop flag
//   slice            after each of auto's choices, its first few time slices end after this many looks
#include <fmt/core.h>

#include <cmath>

#include "base/files.hpp"
#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "formats/problem_file.hpp"
#include "formats/saved_result.hpp"
#include "formats/split_folder.hpp"
#include "local_solvers/plugged.hpp"
#include "runtime/planning/views.hpp"
#include "runtime/solutions/saver.hpp"
#include "support/advice_judge.hpp"
#include "support/dice.hpp"
#include "support/fake_device.hpp"
#include "support/judge.hpp"
#include "support/rule_solver.hpp"
#include "support/wires.hpp"
#include "tables/dispatch.hpp"
#include "tester/trial.hpp"

namespace mva::core::test {
namespace {

constexpr int kMostSlices = 8;

/// As users would write them: one tries everything, and one never gives the same answer twice.
class UsersSolver : public LocalSolver {
 public:
  explicit UsersSolver(bool exact) : exact_(exact) {}
  bool exact() const override { return exact_; }

  std::optional<std::vector<int>> solve(const LocalProblem& problem,
                                        const std::function<bool()>& /*stop*/) const override {
    Specimen row;
    row.sizes = problem.domain_sizes;
    for (const LocalProblem::Function& function : problem.functions) {
      Specimen::Table& table = row.tables.emplace_back(Specimen::Table{function.scope, {}});
      for (const std::int64_t cost : function.costs)
        table.costs.push_back(cost < LocalProblem::kForbidden ? Specimen::Price(cost) : std::nullopt);
    }
    Dice dice(++calls_);
    std::optional<std::vector<int>> chosen;
    std::int64_t least = INT64_MAX;
    row.for_each_solution([&](const std::vector<int>& values, std::int64_t cost) {
      if (cost >= least || (!exact_ && dice.chance(0.7))) return;
      least = cost;
      chosen = values;
    });
    return chosen;
  }

 private:
  bool exact_;
  mutable std::atomic<int> calls_ = 0;
};

class Run {
 public:
  Run(const Trial& trial, std::string folder) : trial_(trial), specimen_(trial.specimen), folder_(std::move(folder)) {}

  std::string fault() {
    const Judge judge(specimen_);
    Caller caller;
    const Job job = make_job();
    caller.job = [&] { return Job(job); };
    caller.wants_conflict = has("conflict");
    if (has("shuffle")) caller.shuffle_seed = number("shuffle");
    std::deque<FakeDevice> devices(std::max(number("ranks"), 1));  // they outlive what the run leaves on them
    std::atomic<int> found = 0;
    caller.find_devices = [&] {
      FakeDevice& device = devices.at(found++);
      device.concurrent = false;
      if (has("device_fails")) device.failing_launch = number("device_fails");
      if (has("device_memory")) device.memory = number("device_memory");
      return gpu::Devices{{std::shared_ptr<FakeDevice>(&device, [](FakeDevice* /*kept*/) {})}, ""};
    };
    std::atomic<int> looks = 0;
    std::atomic<int> since_choice = 0;
    std::atomic<int> choices = 0;
    caller.tell = [&](const std::string& /*choice*/) {
      if (++choices <= kMostSlices) since_choice = 0;
    };
    caller.interrupt = [&, stop_at = number("stop_at"), slice = number("slice")] {
      if (++looks == stop_at) return Interruption::stop;
      const int look = ++since_choice;
      return slice > 0 && look % slice == 0 && look / slice <= kMostSlices ? Interruption::end_of_slice
                                                                           : Interruption::none;
    };
    std::string early;
    if (!has("private_output")) {
      caller.improved = [&](const Result& better) {
        if (early.empty()) early = judge.fault_in(better, exact_ ? Judge::Claim::any : Judge::Claim::none);
      };
    }
    const bool starved = trial_.options.contains("memory_limit") || trial_.thresholds.contains("table_share");
    Result result;
    try {
      result = run_on(std::max(number("ranks"), 1), caller);
    } catch (const RunError& error) {
      const std::string reason = error.what() + private_errors();
      if ((lacks_auxiliaries_ || is_heavy()) && reason.find("sums as auxiliary variables") != std::string::npos)
        return "";
      if (lacks_auxiliaries_ && reason.find("resources as tables") != std::string::npos) return "";
      // Subtotals multiply an agent's rows.
      const bool many_rows = is_heavy() || (!specimen_.sums.empty() && trial_.options.contains("table"));
      if ((starved || many_rows) && reason.find("--memory-limit") != std::string::npos) return "";
      throw RunError(reason);
    }
    if (!early.empty()) return "on the way, " + early;
    if (has("private_output") && result.standing.cost) {
      if (std::string wrong = add_private_values(result); !wrong.empty()) return wrong;
    }
    if (std::string wrong = fault_in_advice(specimen_, result, job.options); !wrong.empty()) return wrong;
    const bool within_gap = result.stop_reason == StopReason::gap;
    if (within_gap && !(result.standing.gap(result.scale).value_or(INFINITY) <= gap_))
      return "it stopped for a gap that it has not reached";
    const bool stopped = within_gap || (has("stop_at") && looks >= number("stop_at"));
    if (!stopped && result.stop_reason != StopReason::finished) return "it did not finish, though nothing stopped it";
    if (warm_cost_ && (!result.standing.cost ||
                       specimen_.better(*warm_cost_, specimen_.read(result.scale.show(*result.standing.cost)).value())))
      return "it lost its warm start, which costs " + specimen_.show(*warm_cost_);
    // Without prices, and without auxiliary variables or the memory for a search of them, auto gives up after some
    // turns without gain.
    const bool may_give_up = result.algorithm != "prices" && !specimen_.sums.empty() &&
                             (starved || (result.sums == SumForm::sums_only && thresholds.pricing_seconds == 0));
    // Rules that are not tables too have a proof only in a pool.
    const bool lacks_proof = result.rules == RuleForm::alone && !result.pooled;
    return judge.fault_in(result, !exact_                                             ? Judge::Claim::none
                                  : stopped || !proves_ || may_give_up || lacks_proof ? Judge::Claim::any
                                                                                      : Judge::Claim::proof);
  }

 private:
  bool has(const std::string& condition) const { return trial_.conditions.contains(condition); }
  std::string text(const std::string& condition) const { return has(condition) ? trial_.conditions.at(condition) : ""; }
  int number(const std::string& condition) const {
    return static_cast<int>(parse_integer(text(condition)).value_or(0));
  }

  /// Large weights can give auxiliary variables more values than fit.
  bool is_heavy() const {
    return std::ranges::any_of(specimen_.sums, [](const SpecimenSum& sum) {
      return std::ranges::any_of(sum.terms, [](const SpecimenSum::Term& term) { return std::abs(term.weight) > 6; });
    });
  }

  /// What ranks keep on their own hosts under `private_output`.
  std::string private_errors() const {
    std::string all;
    for (int rank = 1; rank < number("ranks"); ++rank) {
      if (const std::string path = fmt::format("{}/error-rank-{}.txt", folder_, rank); exists(path))
        all += fmt::format("; rank {}: {}", rank, trim(content_of(path)));
    }
    return all;
  }

  Source source() const {
    const bool owned = !has("partition");
    const std::string wcsp = text("format") == "wcsp" && !owned ? specimen_.wcsp() : "";
    if (!wcsp.empty()) return {"trial.wcsp", wcsp};
    return text("format") == "yaml" ? Source{"trial.yaml", specimen_.yaml(owned)}
                                    : Source{"trial.xml", specimen_.xcsp(owned)};
  }

  Job make_job() {
    std::vector<Setting> settings{{"threads", "1"}, {"device", "cpu"}, {"memory_limit", "200MB"}};
    for (const auto& [key, value] : trial_.options) {
      const auto names = split(key, ':');
      settings.push_back({std::string(names.back()), value, names.size() > 1 ? std::string(names[0]) : ""});
    }
    if (number("partition") > 0) settings.push_back({"partition", text("partition")});
    if (has("private_output")) settings.push_back({"private_output", folder_});
    if (has("warm_start") && write_warm_start()) settings.push_back({"warm_start", folder_ + "/warm.json"});
    Job job{Options(settings), nullptr, {}};
    proves_ = job.options.algorithm == "auto" || algorithm_named(job.options.algorithm).proves;
    exact_ = proves_ || job.options.gap;
    gap_ = job.options.gap.value_or(-1);
    for (int agent = 0; agent < (has("partition") ? 1 : specimen_.agents); ++agent)
      exact_ = exact_ && is_exact(job.options.for_agent(fmt::format("a{}", agent)).local_solver);
    const auto read = [file = source()](const Stop& stop, const ReadOptions& reading) {
      const Warn warn = [](const std::string& warning) {
        if (warning.find("maximalCost") == std::string::npos) throw std::runtime_error(warning);
      };
      return read_problem({file}, warn, stop, reading);
    };
    if (has("split")) {
      const Decomposed parts = prepare_split(read(Stop(), {.keeps_private = true}));
      lacks_auxiliaries_ = parts.skeleton.sums == SumForm::sums_only;
      write_split(parts, job.inputs.emplace_back(folder_ + "/split"));
    } else {
      job.problem = read;
    }
    return job;
  }

  /// Returns false if there is no solution to start from.
  bool write_warm_start() {
    Dice dice(number("warm_start"));
    const bool best = text("warm_start") == "best";
    std::vector<int> chosen;
    int seen = 0;
    specimen_.for_each_solution([&](const std::vector<int>& values, std::int64_t cost) {
      if (warm_cost_ && (best ? specimen_.better(*warm_cost_, cost) : dice.below(++seen + 1) > 0)) return;
      warm_cost_ = cost;
      chosen = values;
    });
    std::vector<std::string> pairs;
    for (std::size_t v = 0; v < chosen.size(); ++v) pairs.push_back(fmt::format("\"x{}\": {}", v, chosen[v]));
    const std::string json = "{\"assignment\": {" + join(pairs, ", ") + "}}";
    write_file(folder_ + "/warm.json", json);
    for (int agent = 0; has("private_output") && agent < specimen_.agents; ++agent)
      write_file(private_result_path(folder_, AgentId(agent)), json);
    return warm_cost_.has_value();
  }

  std::string add_private_values(Result& result) const {
    std::map<std::string, Label> all;
    for (int agent = 0; agent < specimen_.agents; ++agent) {
      const SavedResult own = SavedResult::read(private_result_path(folder_, AgentId(agent)), nullptr);
      if (own.cost != result.scale.show(*result.standing.cost))
        return "an agent's file has another cost than the result";
      all.insert(own.assignment.begin(), own.assignment.end());
    }
    for (const Assigned& entry : std::exchange(result.assignment, {})) {
      if (all.at(entry.variable) != entry.value) return "an agent's file has another value than the result";
    }
    for (const auto& [variable, value] : all) result.assignment.push_back({variable, value});
    return "";
  }

  const Trial& trial_;
  const Specimen& specimen_;
  std::string folder_;
  bool exact_ = true;  // it has a bound
  bool proves_ = true;
  bool lacks_auxiliaries_ = false;  // then an algorithm that needs them may refuse
  double gap_ = -1;
  Specimen::Price warm_cost_;
};

}  // namespace

std::string run_trial(const Trial& trial, const std::string& folder) {
  add_plugged_solver("exhaustive", std::make_shared<UsersSolver>(true));
  add_plugged_solver("erratic", std::make_shared<UsersSolver>(false));
  add_plugged_solver("rules", std::make_shared<ExhaustiveRuleSolver>());
  try {
    set_thresholds(trial.thresholds);
    if (const auto widest = trial.conditions.find("instruction_set"); widest != trial.conditions.end())
      instruction_set() = std::min(instruction_set(), static_cast<InstructionSet>(std::stoi(widest->second)));
    return Run(trial, folder).fault();
  } catch (const std::exception& error) {
    return std::string("it ends with an error: ") + error.what();
  }
}

}  // namespace mva::core::test
