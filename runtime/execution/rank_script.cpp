#include "runtime/execution/rank_script.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "gpu/solvers.hpp"
#include "runtime/communication/launcher.hpp"
#include "runtime/execution/machine.hpp"
#include "runtime/planning/schedule.hpp"

namespace mva::core {
namespace {

struct RankRecord {
  std::vector<std::pair<AgentId, AgentRecord>> agents;
  MessageCounts messages;
  double clock = 0;
  std::string unsaved;
  MVA_FIELDS(agents, messages, clock, unsaved)
};

struct Conclusion {
  Verdict status = Verdict::unknown;
  StopReason stop_reason = StopReason::finished;
  Standing standing;
  MVA_FIELDS(status, stop_reason, standing)
};

/// The first words between ranks. Every release must keep them a pair of strings.
std::vector<std::string> greet(Collectives& team) {
  const auto greetings = team.gather(std::pair<std::string, std::string>(MVA_VERSION, host_name()));
  std::vector<std::string> hosts;
  for (const auto& [version, host] : greetings) {
    if (version != MVA_VERSION) {
      throw InputError(
          fmt::format("rank {} on {} runs version {}, but rank 0 runs {}; install the same version everywhere",
                      hosts.size(), printable(host), printable(version), MVA_VERSION));
    }
    hosts.push_back(host);
  }
  return team.broadcast(std::move(hosts));
}

int thread_count(const Options& options, const Seat& seat, const Warn& warn) {
  if (!options.threads)
    return std::max(1, static_cast<int>(std::min(seat.cores, core_quota() / seat.node_ranks) + 1e-6));
  const int allowed = count(allowed_cores());
  if (*options.threads > allowed && seat.rank == 0) {
    warn(fmt::format(
        "{} threads were asked for, but this process may use only {} core{}; under mpirun, try --bind-to none",
        *options.threads, allowed, allowed == 1 ? "" : "s"));
  }
  return *options.threads;
}

bool all_exact(const Options& options, const Skeleton& skeleton) {
  if (options.algorithm != "auto" && algorithm_named(options.algorithm).samples) return false;
  return std::all_of(skeleton.parties.begin(), skeleton.parties.end(),
                     [&](const std::string& name) { return is_exact(options.for_agent(name).local_solver); });
}

void warn_of_idle_gpus(const Options& options, const Skeleton& skeleton, const Warn& warn) {
  for (const std::string& name : skeleton.parties) {
    const Options own = options.for_agent(name);
    if (!own.device.starts_with("gpu") || own.local_solver == "auto" || gpu::has_gpu_version(own.local_solver))
      continue;
    return warn(fmt::format("{} has no GPU version, so agent {} will use the CPU", own.local_solver, quote(name)));
  }
}

std::vector<std::string> agents_by_rank(const Skeleton& skeleton, int ranks) {
  std::vector<std::vector<std::string>> names(ranks);
  for (int party = 0; party < count(skeleton.parties); ++party)
    names[rank_of_party(party, count(skeleton.parties), ranks)].push_back(quote(skeleton.parties[party]));
  std::vector<std::string> result;
  for (const auto& own : names)
    result.push_back(own.size() <= 2 ? join(own, " and ") : own.front() + " to " + own.back());
  return result;
}

RankRecord record_of(const Host& host, double seconds) {
  RankRecord record{{}, host.messages, 0, ""};
  record.messages.control += host.control.link().control_messages();
  for (const HostedAgent& resident : host.residents) {
    AgentRecord own = resident.record();
    own.seconds.wait = std::max(0.0, seconds - own.seconds.busy());
    for (int v = 0; v < count(resident.part.variables); ++v) {
      if (resident.part.variables[v].is_helper()) continue;
      ++own.variables;
      own.interface_variables += v < resident.part.subproblem.interface_count ? 1 : 0;
    }
    record.agents.emplace_back(resident.id, std::move(own));
    record.clock = std::max(record.clock, resident.clock);
  }
  return record;
}

/// Pseudo-agents are shown as the agent that they belong to.
void add_record(AgentRecord& total, const AgentRecord& part, bool first) {
  if (part.device != "cpu") total.device = part.device;
  add_name(total.local_solver, part.local_solver);
  total.variables += part.variables;
  total.interface_variables += part.interface_variables;
  total.rows_solved += part.rows_solved;
  total.table_hits += part.table_hits;
  const PhaseSeconds& more = part.seconds;
  PhaseSeconds& sum = total.seconds;
  sum = {first ? more.wait : std::max(0.0, sum.wait - more.busy()), sum.check + more.check, sum.local + more.local,
         sum.global + more.global};
  for (const auto& [to, messages] : part.sent_to) total.sent_to[to] += messages;
}

void add_records(Result& result, const std::vector<RankRecord>& ranks, const Skeleton& skeleton,
                 const std::vector<std::string>& hosts) {
  result.agents.resize(skeleton.parties.size());
  for (const RankRecord& rank : ranks) {
    result.messages.add(rank.messages);
    result.simulated_seconds = std::max(result.simulated_seconds, rank.clock);
    if (!rank.unsaved.empty()) result.unsaved = rank.unsaved;
    for (const auto& [agent, record] : rank.agents) {
      AgentRecord& total = result.agents[skeleton.party_of.at(agent)];
      add_record(total, record, total.local_solver.empty());
    }
  }
  const auto neighbours = skeleton.neighbours();
  for (int agent = 0; agent < count(neighbours); ++agent) {
    for (const AgentId other : neighbours[agent]) {
      if (skeleton.party_of[other] != skeleton.party_of[agent])
        result.agents[skeleton.party_of[agent]].neighbours.insert(skeleton.party_of[other]);
    }
  }
  for (int party = 0; party < count(result.agents); ++party) {
    AgentRecord& agent = result.agents[party];
    agent.name = skeleton.parties[party];
    agent.rank = rank_of_party(party, count(result.agents), result.ranks);
    agent.host = hosts[agent.rank];
    if (agent.local_solver.empty()) agent.local_solver = "none";
  }
}

class Session {
 public:
  explicit Session(const Watched& watched)
      : control_(watched.control),
        seat_(control_.seat()),
        team_(control_),
        saver_(watched.saver),
        timekeeper_(watched.timekeeper),
        gauge_(watched.gauge),
        caller_(watched.caller) {}

  const Options& configure() {
    hosts = greet(team_);
    if (team_.leads()) {
      job_ = caller_.job();
      check_outputs(job_);
    }
    options_ = Options(team_.broadcast(job_.options.settings));
    control_.keep_failures_private(options_.private_output);
    saver_.configure(options_);
    const int sharers = std::max(seat_.node_ranks, options_.independent ? copies_on_this_node() : 1);
    const double memory = options_.memory_limit.value_or(0.9 * available_memory() / sharers);
    resources_.emplace(thread_count(options_, seat_, caller_.warn), memory, control_.stop());
    return options_;
  }

  Result solve(const std::function<void(std::vector<std::string>)>& placed) {
    // A warm start is an answer already, and worth a moment more of reading.
    const Stop& reading = options_.warm_start.empty() ? resources_->stop : timekeeper_.late_stop();
    std::optional<Inputs> inputs = hand_out(team_, seat_, job_, options_, caller_.warn, *resources_, reading);
    if (!inputs) return conclude(saver_.snapshot(), false);
    const Skeleton& skeleton = inputs->skeleton;
    placed(agents_by_rank(skeleton, seat_.ranks));
    gauge_.reserve(resources_->memory, 0);
    control_.link().set_largest_message(std::max(resources_->memory.limit(), 1e8));

    const Stopwatch watch;
    const Groups groups(skeleton);
    gpu::Binding gpus(seat_.node_rank, caller_.find_devices);
    Host host{control_, team_, *resources_, gauge_, options_, skeleton, inputs->rank_of, caller_.shuffle_seed};
    std::vector<Saver::OwnAgent> own;
    for (Part& part : inputs->parts) {
      const AgentId id = part.subproblem.agent;
      own.push_back({id, skeleton.agents[id], part.variables});
      host.residents
          .emplace_back(std::move(part), options_.for_agent(skeleton.parties[skeleton.party_of[id]]),
                        skeleton.agents[id], groups.of_agent[id])
          .check_means(gpus);
    }
    const bool exact = team_.leads() && all_exact(options_, skeleton);
    saver_.open(skeleton, exact, inputs->decoder, std::move(own));
    if (team_.leads()) {
      warn_of_idle_gpus(options_, skeleton, caller_.warn);
      control_.open_ledger(Ledger(groups, skeleton.scale.limit),
                           [&saver = saver_](std::string_view lines) { saver.write_trace(lines); });
    }
    team_.broadcast(true);  // no news may reach rank 0 before its ledger is open

    StageDriver crew(host, groups, gpus, caller_.warn);
    const Choice choice = work(crew, *inputs, exact);
    RankRecord record = record_of(host, watch.seconds());
    record.unsaved = saver_.save_own_values();
    const std::vector<RankRecord> records = team_.gather(std::move(record));
    saver_.announce();
    Result result = saver_.snapshot();
    result.forecast = choice.forecast;
    result.solve_seconds = watch.seconds();
    if (team_.leads()) add_records(result, records, skeleton, hosts);
    return conclude(std::move(result), choice.finished);
  }

  std::vector<std::string> hosts;

 private:
  Choice work(StageDriver& crew, const Inputs& inputs, bool exact) {
    if (!options_.warm_start.empty()) crew.warm_start(inputs.decoder.get());
    saver_.note_warm_start_read();
    crew.shrink();
    if (!team_.leads()) {
      crew.serve();
      return {};
    }
    Choice choice = solve_with(crew, caller_, exact, [&](const Choice& decision) {
      saver_.set_algorithm(decision.algorithm, decision.reason);
      caller_.tell(decision.algorithm + ": " + decision.reason);
    });
    crew.dismiss();
    saver_.set_algorithm(choice.algorithm, choice.reason);
    return choice;
  }

  Result conclude(Result result, bool finished) {
    const Conclusion conclusion = team_.broadcast(
        Conclusion{result.status, finished ? StopReason::finished : control_.stop_reason(), result.standing});
    result.status = conclusion.status;
    result.stop_reason = conclusion.stop_reason;
    result.standing = conclusion.standing;
    result.history.push_back(result.standing);
    saver_.close(result);
    return result;
  }

  Control& control_;
  const Seat& seat_;
  Collectives team_;
  Saver& saver_;
  Timekeeper& timekeeper_;
  MemoryGauge& gauge_;
  const Caller& caller_;
  Job job_;
  Options options_;
  std::optional<Resources> resources_;
};

}  // namespace

Result run_session(const Watched& watched,
                   const std::function<void(const Options&, std::vector<std::string>)>& configured,
                   const std::function<void(std::vector<std::string>)>& placed) {
  Session session(watched);
  const Options& options = session.configure();
  configured(options, session.hosts);
  return session.solve(placed);
}

}  // namespace mva::core
