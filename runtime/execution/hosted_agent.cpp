// Builds an agent's MVA tables, and records what they did.
#include "runtime/execution/hosted_agent.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "base/thresholds.hpp"
#include "local_solvers/plugged.hpp"
#include "local_solvers/toulbar2.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

void tally(const MvaTable& table, AgentRecord& record) {
  record.rows_solved += table.rows_solved() + static_cast<double>(table.priced_rows());
  record.table_hits += table.hits();
}

}  // namespace

void add_name(std::string& list, const std::string& name) {
  if (list.empty()) return static_cast<void>(list = name);
  const auto names = split(list, '+');
  if (!name.empty() && std::find(names.begin(), names.end(), name) == names.end()) list += "+" + name;
}

void blame(const HostedAgent& agent, const std::exception& error) {
  throw RunError(fmt::format("agent {}: {}", quote(agent.name), error.what()));
}

HostedAgent::HostedAgent(Part own, Options own_options, std::string own_name, int own_group, gpu::Binding& gpus,
                         Resources& rank)
    : id(own.subproblem.agent),
      part(std::move(own)),
      options(std::move(own_options)),
      name(std::move(own_name)),
      group(own_group),
      offloader(gpus, options.device, rank),
      clock(part.head_start) {
  seconds.local = part.head_start;
}

std::shared_ptr<const LocalSolver> HostedAgent::rule_solver() const {
  return options.local_solver == "auto" ? nullptr : core::rule_solver(options.local_solver, options.own_solver());
}

void HostedAgent::check_means() {
  try {
    if (options.device.starts_with("gpu")) offloader.session();
    if (options.local_solver == "toulbar2") Toulbar2::find_program();
  } catch (const RunError& error) {
    blame(*this, error);
  }
}

void HostedAgent::build_table(TableKind kind, const Allowance& allowance) {
  std::unique_ptr<MvaTable>& table = kind.sampling ? sampling_table : proof_table;
  count_rows_ = allowance.count_rows;
  if (table) return;

  TableSettings settings{{options.local_solver, kind.sampling, options.presolve, options.gibbs,
                          allowance.bytes * thresholds.solver_share, options.own_solver()},
                         options.eager,
                         allowance.bytes * thresholds.cache_share,
                         mix(mix(options.seed, stable_hash(name)), 0)};  // the 0 sets it apart from the algorithm's key
  if (kind.beside_a_proof) {
    // This sampling only looks for an incumbent, so it must not wait for the solver that the proof will use.
    settings.solver.name = "auto";
    settings.solver.own = nullptr;
    settings.eager = false;
    settings.solver.memory /= 4;
  }
  settings.count_rows = [this](std::int64_t rows) { count_rows_(rows); };
  settings.make_solver = [this](const SolverRequest& request) { return offloader.make_solver(request); };
  summaries_[kind.sampling ? 1 : 0].reset();
  table = std::make_unique<MvaTable>(subproblem(), std::move(settings), offloader.resources,
                                     std::move(retired_[kind.sampling ? 1 : 0]));
}

const TableSummary& HostedAgent::summary(TableKind kind, const Skeleton& skeleton, bool with_shapes) {
  std::optional<TableSummary>& own = summaries_[kind.sampling ? 1 : 0];
  if (!own) own = summary_of(subproblem(), table(kind), skeleton, options.presolve, with_shapes);
  return *own;
}

void HostedAgent::retire_tables() {
  ++memory.version;
  if (proof_table) retired_[0] = std::move(proof_table);
  if (sampling_table) retired_[1] = std::move(sampling_table);
}

void HostedAgent::begin_answer(bool is_touched, bool forgets) {
  std::tie(clock, seconds, sent, was_pooled) = std::tuple(0, PhaseSeconds(), Traffic(), false);
  sent_to_.clear();
  if (is_touched || forgets) retire_tables();
  if (is_touched) presolved.reset(), presolve_notes.reset();
  if (forgets) retired_ = {}, memory.forget_earlier();
  if (proof_table && !proof_table->renew()) retired_[0] = std::move(proof_table);
  if (sampling_table) sampling_table->renew();
}

void HostedAgent::count_sent(int party, const Skeleton& skeleton, std::int64_t messages) {
  constexpr int kFewParties = 200;
  if (sent_to_.empty()) {
    const Subproblem& own = subproblem();
    for (int v = own.own_count; v < count(own.sizes); ++v)
      sent_to_[skeleton.party_of[skeleton.owner(own.public_ids[v])]];
    sent_to_.erase(skeleton.party_of[id]);
  }
  if (count(skeleton.parties) <= kFewParties || sent_to_.contains(party)) sent_to_[party] += messages;
}

AgentRecord HostedAgent::record(const std::optional<std::string>& pool) const {
  AgentRecord record;
  record.device = offloader.used().value_or(was_pooled && pool ? *pool : "cpu");
  record.seconds = seconds;
  record.sent_to = sent_to_;
  record.sent = sent;
  for (const MvaTable* table : {sampling_table.get(), proof_table.get()}) {
    if (table != nullptr) tally(*table, record);
  }
  const auto note_priced = [&](MvaTable::PricedBy solver, const std::string& solver_name) {
    if (sampling_table && sampling_table->has_priced(solver)) add_name(record.local_solver, solver_name);
  };
  note_priced(MvaTable::kByDiagram, "diagram");
  note_priced(MvaTable::kByKnapsack, "knapsack");
  if (sampling_table) note_priced(MvaTable::kByRowSolver, sampling_table->settings().solver.name);
  const bool only_priced = sampling_table && sampling_table->priced_rows() > 0 && sampling_table->rows_solved() == 0;
  const bool only_rules =
      !part.sums.clauses.empty() || !part.sums.resources.empty() || (!part.unexpanded.nodes.empty() && rule_solver());
  if (const MvaTable* table = proof_table                 ? proof_table.get()
                              : only_priced || only_rules ? nullptr
                                                          : sampling_table.get()) {
    for (const auto& component : table->components()) add_name(record.local_solver, component->choice().name);
  }
  if (only_rules && record.local_solver.empty() && !rule_solver()) record.local_solver = "none";
  if (was_pooled) add_name(record.local_solver, "race");
  if (record.local_solver.empty()) record.local_solver = options.local_solver == "auto" ? "none" : options.local_solver;
  return record;
}

}  // namespace mva::core
