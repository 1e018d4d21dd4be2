// Greets, configures, hands out the problem, warm-starts, presolves, runs the stages, and concludes.
#include "runtime/execution/rank_script.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/text.hpp"
#include "runtime/communication/launcher.hpp"
#include "runtime/execution/inputs.hpp"
#include "runtime/execution/live_agents.hpp"
#include "runtime/execution/machine.hpp"
#include "runtime/execution/metrics.hpp"
#include "runtime/execution/presolve.hpp"
#include "runtime/execution/stage_driver.hpp"
#include "runtime/follow_ups/follow_ups.hpp"
#include "runtime/parties/common_options.hpp"
#include "runtime/parties/joining.hpp"
#include "runtime/planning/schedule.hpp"
#include "runtime/solutions/totals.hpp"
#include "runtime/solutions/warm_start.hpp"

namespace mva::core {
namespace {

struct Conclusion {
  Verdict status = Verdict::unknown;
  StopReason stop_reason = StopReason::finished;
  Standing standing;
  std::string algorithm;
  std::string reason;
  Changes changes;
  bool is_followed = false;
  MVA_FIELDS(status, stop_reason, standing, algorithm, reason, changes, is_followed)
};

/// The first words between ranks. Every release must keep them a pair of strings.
std::vector<std::string> greet(Collectives& collectives, bool is_party) {
  const std::string own = is_party ? MVA_VERSION " as a party" : MVA_VERSION;
  const auto greetings = collectives.gather(std::pair(own, is_party ? "its host" : host_name()));
  std::vector<std::string> hosts;
  for (const auto& [version, host] : greetings) {
    if (version != own) {
      throw CommonError(
          fmt::format("rank {} on {} runs version {}, but rank 0 runs {}; install the same version everywhere",
                      hosts.size(), printable(host), printable(version), own));
    }
    hosts.push_back(host);
  }
  return collectives.broadcast(std::move(hosts));
}

int thread_count(const Options& options, const RankInfo& rank_info, const Warn& warn) {
  if (!options.threads)
    return std::max(1, static_cast<int>(std::min(rank_info.cores, core_quota() / rank_info.node_ranks) + 1e-6));
  const int allowed = count(allowed_cores());
  if (*options.threads > allowed && rank_info.rank == 0) {
    warn(fmt::format(
        "{} threads were asked for, but this process may use only {} core{}; under mpirun, try --bind-to none",
        *options.threads, allowed, allowed == 1 ? "" : "s"));
  }
  return *options.threads;
}

/// Whether the run has a bound. Local search gets one only for the sake of a gap.
bool all_exact(const Options& options, const Skeleton& skeleton, const PartyInputs* party) {
  if (skeleton.restricted) return false;
  if (options.algorithm != "auto" && !algorithm_named(options.algorithm).proves && !options.gap) return false;
  if (party != nullptr) return party->exact;
  return std::all_of(skeleton.parties.begin(), skeleton.parties.end(), [&](const std::string& name) {
    const Options own = options.for_agent(name);
    return is_exact(own.local_solver, own.own_solver());
  });
}

void warn_of_idle_gpus(const Options& options, const Skeleton& skeleton, const Warn& warn) {
  for (const std::string& name : skeleton.parties) {
    const Options own = options.for_agent(name);
    if (!own.device.starts_with("gpu") || gpu::helps(own.local_solver)) continue;
    return warn(fmt::format("{} has no GPU version, so agent {} will solve its rows on the CPU", own.local_solver,
                            quote(name)));
  }
}

std::vector<std::string> agents_by_rank(const Skeleton& skeleton, std::span<const int> rank_of, int ranks) {
  std::vector<std::vector<int>> parties(ranks);
  for (std::size_t agent = 0; agent < rank_of.size(); ++agent)
    parties[rank_of[agent]].push_back(skeleton.party_of[agent]);
  std::vector<std::string> result;
  for (std::vector<int>& own : parties) {
    sort_unique(own);
    const auto name = [&](int party) { return quote(skeleton.parties[party]); };
    const bool is_block = !own.empty() && own.back() - own[0] < count(own);
    result.push_back(own.empty()       ? ""
                     : own.size() == 1 ? name(own[0])
                     : own.size() == 2 ? name(own[0]) + " and " + name(own[1])
                     : is_block        ? name(own[0]) + " to " + name(own.back())
                                       : fmt::format("{} and {} more", name(own[0]), own.size() - 1));
  }
  return result;
}

/// Collective. The number of variables, and whether any total adds up amounts.
std::pair<double, bool> survey(Hosting& hosting) {
  Cost variables = 0;
  Cost totals = 0;
  for (const HostedAgent& agent : hosting.agents) {
    variables += count(agent.part.variables);
    totals += agent.part.sums.adds_up_amounts() ? 1 : 0;
  }
  // A party tells only roughly how large it is.
  if (hosting.party != nullptr) variables = static_cast<Cost>(std::bit_floor(static_cast<std::uint64_t>(variables)));
  const std::vector<Cost> sums = hosting.rank.collectives.sum_for_all({variables, totals});
  return {static_cast<double>(sums[0]), sums[1] > 0};
}

class Script {
 public:
  explicit Script(Rank& rank)
      : rank_(rank), rank_info_(rank.link.rank_info()), all_(rank.collectives), caller_(rank.caller) {}

  const Options& configure() {
    hosts = greet(all_, caller_.is_party);
    caller_.is_party ? take_own_options() : take_leaders_options();
    rank_.saver.configure(options_);
    if (resources_) return options_;
    const int sharers = std::max(rank_info_.node_ranks, options_.independent ? copies_on_this_node() : 1);
    const double memory = options_.memory_limit.value_or(0.9 * available_memory() / sharers);
    resources_.emplace(thread_count(options_, rank_info_, caller_.warn), memory, rank_.stop.flag());
    live_.gpus.emplace(rank_info_.node_rank, resources_->memory, caller_.warn, caller_.find_devices);
    rank_.gauge.watch_reading(memory);
    return options_;
  }

  Result solve(const std::function<void(std::vector<std::string>)>& placed) {
    std::optional<Inputs>& inputs = live_.inputs;
    if (caller_.live == nullptr || caller_.is_party || !live_.revise(all_, job_))
      live_.dismiss(), inputs = get_inputs();
    if (!inputs) return conclude(rank_.saver.snapshot(), false);
    const Skeleton& skeleton = inputs->skeleton;
    if (all_.leads() && options_.time_limit) rank_.timekeeper.leave_time_for(inputs->decoder->seconds_to_name());
    placed(agents_by_rank(skeleton, inputs->rank_of, rank_info_.ranks));
    rank_.gauge.reserve(resources_->memory, 0);
    rank_.link.set_largest_message(std::max(resources_->memory.limit(), 1e8));

    const Stopwatch watch;
    const Groups groups(skeleton);
    gpu::Offloader pools(*live_.gpus, options_.device, *resources_);
    Hosting hosting{
        rank_, *resources_, pools, options_, skeleton, groups, inputs->rank_of, inputs->is_shared, inputs->party.get()};
    const bool exact = has_result() && all_exact(options_, skeleton, hosting.party);
    if (has_result() && options_.gap && !exact)
      caller_.warn(skeleton.restricted ? "gap is ignored: this problem has no bound"
                                       : "gap is ignored: with an inexact local solver there is no bound");
    host_agents(hosting, *inputs, exact);
    if (caller_.live != nullptr && !caller_.is_party) hosting.kept_orders = &live_.orders;
    if (caller_.live != nullptr)
      hosting.earlier_prices =
          prices_by_id(hosting, job_.revision ? job_.revision->totals : std::vector<SharedTotal>());
    if (starts_warm_) warm_start(hosting, inputs->decoder.get(), job_.plan.get());
    rank_.saver.note_warm_start_read();
    const auto [variables, has_amounts] = survey(hosting);
    rank_.link.watch_neighbours_only();
    presolve_in_rounds(hosting, variables);
    StageDriver driver(hosting, exact);
    const Choice choice = run_stages(driver, {options_for_search(options_), resources_->threads.count(),
                                              caller_.plan_only, pooling_of(options_, groups, inputs->rank_of),
                                              variables, exact, skeleton.sums, skeleton.rules, !has_amounts});

    const double seconds = watch.seconds();
    if (!caller_.plan_only && !caller_.is_party) follow_up(hosting, inputs->decoder.get());
    std::vector<SharedTotal> totals = collect_totals(hosting);
    RankRecord record = record_of(hosting, seconds);
    record.unsaved = rank_.saver.save_own_values();
    const std::vector<RankRecord> records =
        caller_.is_party ? records_for_party(std::move(record), hosting) : all_.gather(std::move(record));
    rank_.saver.add_metrics([&](Result& result) {
      result.forecast = choice.forecast;
      result.sums = skeleton.sums;
      result.rules = skeleton.rules;
      result.totals = std::move(totals);
      result.solve_seconds = seconds;
      if (has_result())
        add_records(result, records, skeleton, caller_.is_party ? std::vector<std::string>(hosts.size()) : hosts);
    });
    rank_.saver.announce();
    if (caller_.live != nullptr) live_.agents = std::move(hosting.agents);
    for (HostedAgent& agent : live_.agents) agent.memory.end_answer();
    return conclude(rank_.saver.snapshot(), choice.finished);
  }

  std::vector<std::string> hosts;  ///< or the parties' names

 private:
  bool has_result() const { return all_.leads() || caller_.is_party; }

  void take_leaders_options() {
    if (all_.leads()) {
      job_ = caller_.job();
      check_outputs(job_);
      check_follow_ups(job_);
      check_loss(job_.options);
      warn_of_ignored_parameters(job_.options, caller_.warn);
      if (!job_.options.key.empty()) caller_.warn("key is ignored: only a party that runs by itself has one");
    }
    const auto [settings, is_whole] = all_.broadcast(std::pair(job_.options.settings, job_.problem != nullptr));
    starts_warm_ =
        all_.broadcast(job_.plan || !job_.options.warm_start.empty() || (job_.revision && job_.revision->old_plan));
    options_ = Options(settings, caller_.own_solvers, caller_.own_algorithm);
    // Whoever splits a problem, or keeps its values private, has been promised that only rank 0 hears of an agent.
    if (is_whole && options_.private_output.empty()) rank_.link.allow_relays();
    rank_.stop.keep_failures_private(options_.private_output);
  }

  void take_own_options() {
    job_ = caller_.job();
    const Agreement& agreement = *job_.party->agreement;
    options_ = job_.options;
    if (job_.plan) options_.warm_start = job_.plan->file;  // and so is refused
    check_party_options(options_, agreement);
    check_outputs(job_);
    warn_of_ignored_parameters(options_, caller_.warn);
    if (agreement.masks_totals) options_.algorithm = kMaskingAlgorithm;
    options_.time_limit = compare_parties(all_, rank_info_.rank, *job_.party, options_);
    hosts.clear();
    for (const Agreement::Member& member : agreement.parties) hosts.push_back(member.name);
  }

  std::optional<Inputs> get_inputs() {
    const Stop& late = rank_.timekeeper.late_stop();
    if (caller_.is_party) {
      exchange_.emplace(all_, rank_info_.rank);
      return join_parties(*job_.party, *exchange_, options_, resources_->memory.limit(), caller_.warn, late);
    }
    if (all_.leads() && !options_.warm_start.empty() && !job_.plan)
      job_.plan = std::make_shared<SavedResult>(SavedResult::read(options_.warm_start, caller_.warn));
    // A warm start is an answer already, and worth a moment more of reading.
    return hand_out(all_, rank_info_, job_, options_, caller_.warn, *resources_,
                    starts_warm_ ? late : resources_->stop);
  }

  void host_agents(Hosting& hosting, Inputs& inputs, bool exact) {
    const Skeleton& skeleton = hosting.skeleton;
    hosting.agents = std::exchange(live_.agents, {});
    for (Part& part : std::exchange(inputs.parts, {})) {
      const AgentId id = part.subproblem.agent;
      HostedAgent& agent =
          hosting.agents.emplace_back(std::move(part), options_.for_agent(skeleton.parties[skeleton.party_of[id]]),
                                      skeleton.agents[id], hosting.groups.of_agent[id], *live_.gpus, *resources_);
      agent.check_means();
      agent.memory.expects_changes = caller_.live != nullptr;
    }
    std::vector<Saver::OwnAgent> own;
    double busy = 0;
    for (HostedAgent& agent : hosting.agents) {
      own.push_back({agent.id, agent.name, agent.part.variables, std::exchange(agent.part.formulas, {})});
      busy += agent.presolved ? 0 : 1;
    }
    hosting.busy_share = busy / std::max(count(own), 1);
    rank_.saver.open(skeleton, exact, inputs.decoder, std::move(own), inputs.party);
    if (inputs.party) rank_.incumbents.open_for_party(inputs.party, count(hosting.groups.members), exact);
    if (inputs.party) all_.funnel([] {});  // and no decision a party before it can check one
    if (all_.leads()) {
      warn_of_idle_gpus(options_, skeleton, caller_.warn);
      rank_.incumbents.open_best_known(BestKnown(hosting.groups, skeleton.scale.limit),
                                       [&saver = rank_.saver](const Update& update, const BestKnown& best_known) {
                                         saver.note(update, best_known);
                                       });
    }
    all_.broadcast(true);  // no update may reach rank 0 before it can record one
  }

  Choice run_stages(StageDriver& driver, const ScheduleInput& input) {
    if (!all_.leads()) {
      driver.follow_orders();
      return {};
    }
    Choice choice = follow_schedule(driver, input);
    driver.dismiss();
    rank_.saver.set_choice(choice);
    return choice;
  }

  Result conclude(Result result, bool finished) {
    const bool gave_way = rank_.ending.ends_all() && !rank_.stop.stopped();
    const StopReason reason = finished ? StopReason::finished : gave_way ? StopReason::time_limit : rank_.stop.reason();
    const Conclusion conclusion =
        all_.broadcast(Conclusion{result.status, reason, result.standing, result.algorithm, result.reason,
                                  result.changes, all_.leads() && caller_.is_followed && caller_.is_followed(reason)});
    if (caller_.is_party) {
      // Its status and standing follow from the last decision, which it has checked.
      const auto is_letter = [](char c) { return c == '_' || is_digit(c) || (c >= 'a' && c <= 'z'); };
      wire::expect(is_known(conclusion.stop_reason) && std::ranges::all_of(conclusion.algorithm, is_letter) &&
                   conclusion.status == result.status && conclusion.standing.cost == result.standing.cost);
      std::tie(result.algorithm, result.reason) = std::pair(conclusion.algorithm, printable(conclusion.reason));
    }
    result.status = conclusion.status;
    result.stop_reason = conclusion.stop_reason;
    if (!caller_.is_party) {
      result.standing = conclusion.standing;
      result.changes = conclusion.changes;
      result.is_followed = conclusion.is_followed;
    }
    if (caller_.settle) caller_.settle(*exchange_, result);
    result.history.push_back(result.standing);
    rank_.saver.close(result);
    return result;
  }

  Rank& rank_;
  const RankInfo& rank_info_;
  Collectives& all_;
  const Caller& caller_;
  Job job_;
  Options options_;
  bool starts_warm_ = false;
  LiveAgents own_;  // for a run that is not followed
  LiveAgents& live_ = caller_.live != nullptr ? *caller_.live : own_;
  std::optional<Resources>& resources_ = live_.resources;
  std::optional<PartyExchange> exchange_;
};

}  // namespace

Result run_script(Rank& rank, const std::function<void(const Options&, std::vector<std::string>)>& configured,
                  const std::function<void(std::vector<std::string>)>& placed) {
  Script script(rank);
  const Options& options = script.configure();
  configured(options, script.hosts);
  return script.solve(placed);
}

}  // namespace mva::core
