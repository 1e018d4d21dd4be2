// Snapshots, progress, and the output files.
#include "runtime/solutions/saver.hpp"

#include <fmt/core.h>

#include "base/files.hpp"
#include "base/text.hpp"
#include "formats/as_written.hpp"

namespace mva::core {
namespace {

constexpr double kSecondsBetweenSaves = 0.25;
constexpr double kMostSecondsBetweenProgress = 60;
constexpr std::size_t kLongestHistory = 2000;

std::vector<Assigned> named(const Saver::OwnAgent& agent, const std::vector<Value>& values) {
  std::vector<Assigned> assignment;
  for (std::size_t v = 0; v < values.size(); ++v) {
    if (!agent.variables[v].is_auxiliary())
      assignment.push_back({agent.variables[v].name, agent.variables[v].domain->at(values[v]), agent.id});
  }
  return assignment;
}

Standing standing_of(const BestKnown& best_known, bool may_prove, double seconds) {
  const bool bounded = may_prove && best_known.verdict(true) != Verdict::infeasible;
  return {seconds, best_known.cost(), bounded ? std::optional(best_known.bound()) : std::nullopt};
}

std::string line_of(const Moment& moment, const CostScale& scale) {
  const auto show = [&](std::optional<Cost> cost) { return cost ? scale.show(*cost) : ""; };
  const std::optional<Score>& current = moment.current;
  return fmt::format("{},{:.6f},{:.6f},{},{},{},{},{},{}\n", moment.round, moment.wall, moment.simulated,
                     current ? show(current->cost) : "", show(moment.best), show(moment.bound),
                     current ? std::to_string(current->violations) : "", moment.traffic.messages, moment.traffic.bytes);
}

}  // namespace

std::string private_result_path(const std::string& folder, AgentId agent) {
  return fmt::format("{}/result-{}.json", folder, static_cast<int>(agent));
}

Saver::Saver(const RankInfo& rank_info, const StopProtocol& stop, Incumbents& incumbents, const KeptValues& kept,
             const Caller& caller)
    : recorder(caller.started),
      rank_info_(rank_info),
      stop_(stop),
      incumbents_(incumbents),
      kept_(kept),
      caller_(caller) {
  configure({});
}

void Saver::configure(const Options& options) {
  const std::lock_guard lock(mutex_);
  options_ = options;
  summary_.algorithm = options.algorithm;
  summary_.reformulation = name_of(options.reformulation);
  summary_.seed = options.seed;
  summary_.charges_changes = options.change_cost.has_value();
  summary_.ranks = rank_info_.ranks;
}

void Saver::open(const Skeleton& skeleton, bool may_prove, std::shared_ptr<const Decoder> decoder,
                 std::vector<OwnAgent> agents, std::shared_ptr<const PartyInputs> party) {
  const std::lock_guard lock(mutex_);
  if (final_) return;
  summary_.problem = skeleton.name;
  summary_.scale = skeleton.scale;
  may_prove_ = may_prove;
  decoder_ = std::move(decoder);
  agents_ = std::move(agents);
  party_ = std::move(party);
  if (!options_.private_output.empty() && !agents_.empty()) {
    make_folder(options_.private_output);
    for (const OwnAgent& agent : agents_) check_writable(private_result_path(options_.private_output, agent.id));
  }
  if (decoder_) open_logs(skeleton.scale);
  open_ = true;
}

void Saver::open_logs(const CostScale& scale) {
  if (!options_.trace.empty()) trace_.open(options_.trace);
  if (!options_.history.empty()) history_.open(options_.history);
  if (!history_ && !caller_.recorder) return;
  history_.write("round,wall,simulated,cost,best,bound,violations,messages,bytes\n");
  const auto write = [this, scale](const Moment& moment) {
    if (history_) history_.write(line_of(moment, scale));
    if (caller_.recorder) caller_.recorder(moment, scale);
  };
  recorder.open(write, scale.limit);
}

void Saver::trace(std::string_view lines) {
  const std::lock_guard lock(mutex_);
  trace_.write(lines);
}

void Saver::set_choice(const Choice& choice) {
  const std::lock_guard lock(mutex_);
  summary_.algorithm = choice.algorithm;
  summary_.reason = choice.reason;
  summary_.pooled = choice.pooled;
}

void Saver::add_metrics(const std::function<void(Result&)>& add) {
  const std::lock_guard lock(mutex_);
  add(summary_);
  has_metrics_ = true;
}

void Saver::change_advice(const std::function<void(Advice&)>& change) {
  const std::lock_guard lock(mutex_);
  change(summary_.advice);
}

void Saver::note_own_conflicts(std::vector<std::pair<AgentId, Conflict>> conflicts) {
  const std::lock_guard lock(mutex_);
  own_conflicts_ = std::move(conflicts);
}

// Called under the lock of BestKnown, which is enough; taking ours too would invert their order.
void Saver::note(const Update& update, const BestKnown& best_known) {
  if (!update.trace.empty()) trace_.write(update.trace);
  recorder.note(update, [&] { return standing_of(best_known, may_prove_, 0); });
}

Standing Saver::standing_now() const {
  Standing standing{caller_.started.seconds(), {}, {}};
  incumbents_.read_best_known(
      [&](const BestKnown& best_known) { standing = standing_of(best_known, may_prove_, standing.seconds); });
  if (party_) std::tie(standing.cost, standing.bound) = kept_.cost_and_bound();
  return standing;
}

void Saver::add_decision(Result& result) const {
  const auto [decision, chosen] = kept_.chosen();
  std::tie(result.standing.cost, result.standing.bound) = std::pair(decision.cost, decision.bound);
  result.cycles = recorder.cycles();
  result.status = !decision.cost                    ? (decision.infeasible ? Verdict::infeasible : Verdict::unknown)
                  : decision.bound >= decision.cost ? Verdict::optimal
                                                    : Verdict::feasible;
  if (!decision.cost) return;
  const OwnAgent& own = agents_[0];
  wire::expect(chosen.contains(own.id));
  const std::vector<Value>& values = chosen.at(own.id);
  const std::vector<Value>& shown = decision.shown[own.id];
  wire::expect(std::equal(shown.begin(), shown.end(), values.begin()));
  if (std::exchange(checked_cost_, decision.cost) != decision.cost) party_->check_formulas(values);
  result.assignment = decoder_->name(decision.shown, std::nullopt);
  for (std::size_t v = shown.size(); v < values.size() && options_.private_output.empty(); ++v) {
    if (!own.variables[v].is_auxiliary())
      result.assignment.push_back({own.variables[v].name, own.variables[v].domain->at(values[v]), own.id});
  }
}

Result Saver::snapshot() const {
  const std::lock_guard lock(mutex_);
  Result result = summary_;
  result.standing.seconds = caller_.started.seconds();
  if (party_) return add_decision(result), result;
  std::vector<std::vector<Value>> values;
  bool has_values = false;
  incumbents_.read_best_known([&](const BestKnown& best_known) {
    result.status = best_known.verdict(may_prove_);
    result.standing = standing_of(best_known, may_prove_, result.standing.seconds);
    values = best_known.values();
    has_values = best_known.has_values();
  });
  if (may_prove_ && proven_infeasible_) result.status = Verdict::infeasible, result.standing.bound.reset();
  result.cycles = recorder.cycles();
  if (result.standing.cost) {
    if (result.standing.cost != named_cost_ || values != named_values_) {
      named_ = decoder_->name(values, result.standing.cost);
      named_changes_ = decoder_->changes_in(named_);
      named_cost_ = result.standing.cost;
      named_values_ = std::move(values);
    }
    result.assignment = named_;
    result.changes = named_changes_;
    if (options_.soften) result.advice.violation = Violation{{}, {}, true};
    if (options_.solutions && !result.advice.alternatives) result.advice.alternatives = {{{*result.cost(), named_}}};
  } else if (has_values && caller_.keeps_nearest) {
    result.nearest = decoder_->name(values, std::nullopt);
  }
  if (decoder_ && options_.solutions && !result.advice.alternatives) result.advice.alternatives.emplace();
  if (decoder_) return result;
  const auto [decision, chosen] = kept_.chosen();
  for (auto agent = agents_.begin();
       decision.cost && options_.reformulation != Reformulation::compilation && agent != agents_.end(); ++agent) {
    for (Assigned& entry : named(*agent, chosen.at(agent->id))) result.assignment.push_back(std::move(entry));
  }
  return result;
}

void Saver::check_own_formulas() {
  if (std::ranges::all_of(agents_, [](const OwnAgent& agent) { return agent.formulas.empty(); })) return;
  const auto [decision, chosen] = kept_.chosen();
  if (!decision.cost || decision.version == checked_version_) return;
  for (const OwnAgent& agent : agents_)
    check_formulas(agent.formulas, agent.variables, chosen.at(agent.id), summary_.scale);
  checked_version_ = decision.version;
}

void Saver::save_private_values() {
  check_own_formulas();
  if (options_.private_output.empty()) return;
  for (const auto& [id, conflict] : std::exchange(own_conflicts_, {})) {
    write_file(
        private_result_path(options_.private_output, id),
        fmt::format("{{\"format\": {}, \"agent\": {}, \"cost\": null, \"assignment\": null, \"conflict\": {}}}\n",
                    kResultFormat, json_string(std::ranges::find(agents_, id, &OwnAgent::id)->name),
                    to_json(conflict.constraints)));
  }
  const auto [decision, chosen] = kept_.chosen();
  if (!decision.cost || decision.version == saved_version_) return;
  for (const OwnAgent& agent : agents_) {
    write_file(private_result_path(options_.private_output, agent.id),
               fmt::format("{{\"format\": {}, \"agent\": {}, \"cost\": {}, \"assignment\": {}}}\n", kResultFormat,
                           json_string(agent.name), summary_.scale.show(*decision.cost),
                           to_json(named(agent, chosen.at(agent.id)))));
  }
  saved_version_ = decision.version;
}

void Saver::save(const Result& result) {
  // A run that was stopped before it had read its warm start must not replace it.
  if (options_.output.empty() ||
      (!result.standing.cost && !options_.warm_start.empty() && same_file(options_.output, options_.warm_start)))
    return;
  write_file(options_.output, to_json(result));
  saved_cost_ = result.standing.cost;
}

void Saver::report_progress(const Standing& standing, double now) {
  if (now < next_progress_ || !caller_.progress) return;
  next_progress_ = now + std::clamp(now / 2, 1.0, kMostSecondsBetweenProgress);
  const auto show = [&](std::optional<Cost> cost) {
    return cost ? std::optional(summary_.scale.show(*cost)) : std::nullopt;
  };
  caller_.progress({now, show(standing.cost), show(standing.bound), standing.gap(summary_.scale), incumbents_.rows(),
                    incumbents_.messages()});
}

bool Saver::is_within_gap() const {
  const std::lock_guard lock(mutex_);
  std::optional<double> gap;
  if (open_ && options_.gap)
    incumbents_.read_best_known(
        [&](const BestKnown& best_known) { gap = standing_of(best_known, may_prove_, 0).gap(summary_.scale); });
  // At 0 the run is about to end by itself.
  return gap && *gap > 0 && *gap <= *options_.gap;
}

bool Saver::is_infeasible() const {
  const std::lock_guard lock(mutex_);
  bool infeasible = false;
  incumbents_.read_best_known(
      [&](const BestKnown& best_known) { infeasible = best_known.verdict(may_prove_) == Verdict::infeasible; });
  return infeasible || (may_prove_ && proven_infeasible_);
}

bool Saver::is_time_to_follow_up() const {
  constexpr double kSecondsWithoutALimit = 60;
  const std::lock_guard lock(mutex_);
  if (!open_ || !decoder_) return false;
  const double now = caller_.started.seconds();
  const bool half_time = options_.time_limit && now >= *options_.time_limit / 2;
  bool solved = false;
  incumbents_.read_best_known([&](const BestKnown& best_known) { solved = best_known.cost().has_value(); });
  return solved ? half_time && options_.wants_alternatives()
                : options_.soften && (options_.time_limit ? half_time : now >= kSecondsWithoutALimit);
}

void Saver::announce() {
  const std::lock_guard lock(mutex_);
  // The working thread may be done before the watching one has made its failure known.
  if (failed_announcement_) std::rethrow_exception(failed_announcement_);
  if (!caller_.improved || stop_.failed()) return;
  const Stopwatch watch;
  const Result result = snapshot();
  next_announcement_ = result.standing.seconds + 20 * watch.seconds();
  if (!result.standing.cost || std::exchange(told_cost_, result.standing.cost) == result.standing.cost) return;
  try {
    caller_.improved(result);
  } catch (...) {
    failed_announcement_ = std::current_exception();
    throw;
  }
}

std::string Saver::save_own_values() {
  const std::lock_guard lock(mutex_);
  try {
    save_private_values();
  } catch (const RunError& error) {
    return error.what();
  }
  return "";
}

void Saver::attend(bool now) {
  const std::lock_guard lock(mutex_);
  if (!open_) return;
  // Until they hear of it, the ranks hold their values of every solution.
  if (rank_info_.rank == 0 && !stop_.failed()) incumbents_.spread_decision();
  const Standing standing = standing_now();
  if (party_ && rank_info_.rank > 0) recorder.note(standing);
  std::vector<Standing>& history = summary_.history;
  if (history.empty() || history.back().cost != standing.cost || history.back().bound != standing.bound)
    history.push_back(standing);
  if (history.size() > kLongestHistory)
    std::erase_if(history, [&, odd = false](const Standing& /*entry*/) mutable { return !(odd = !odd); });
  if (decoder_) report_progress(standing, standing.seconds);
  history_.flush();
  const bool is_due = standing.seconds >= next_announcement_ || stop_.stopped();
  if (standing.cost != told_cost_ && is_due && !failed_announcement_) announce();
  if (!now && standing.seconds < next_save_) return;

  const Stopwatch watch;
  const bool update = standing.cost != saved_cost_ && standing.cost;
  const std::int64_t version = saved_version_ + checked_version_;
  try {
    save_private_values();
    if (update && !options_.output.empty()) save(snapshot());
  } catch (const RunError& error) {
    if (!std::exchange(warned_, true)) caller_.warn(std::string(error.what()) + "; the run goes on");
  }
  if (update || version != saved_version_ + checked_version_)
    next_save_ = standing.seconds + std::max(kSecondsBetweenSaves, 20 * watch.seconds());
}

void Saver::close(Result& result) {
  const std::lock_guard lock(mutex_);
  if (final_) return;
  open_ = false;
  if (rank_info_.rank == 0 && !options_.warm_start.empty() && !warm_start_read_) {
    caller_.warn(fmt::format("the run was stopped before it could check {}, which is left as it is; give it more time",
                             options_.warm_start));
  }
  try {
    if (rank_info_.rank == 0 || caller_.is_party) save(result);
  } catch (const RunError& error) {
    result.unsaved = error.what();
  }
  recorder.close(result);
  for (LogFile* log : {&trace_, &history_}) {
    if (std::string error = log->flush(); !error.empty()) result.unsaved = std::move(error);
  }
  if (caller_.end_process) final_ = result;
  since_final_.lap();
}

bool Saver::has_been_closed(double seconds) const {
  const std::lock_guard lock(mutex_);
  return final_ && since_final_.seconds() >= seconds;
}

Result Saver::close_early() {
  const std::lock_guard lock(mutex_);
  if (final_) return *final_;
  if (decoder_ && !has_metrics_) caller_.warn("there was no time to collect the metrics, so the result has none");
  Result result = snapshot();
  result.stop_reason = stop_.reason();
  result.history.push_back(result.standing);
  if (std::string error = save_own_values(); !error.empty()) result.unsaved = std::move(error);
  close(result);
  return result;
}

}  // namespace mva::core
