#include "algorithms/batchbb/segment.hpp"

#include <algorithm>

namespace mva::core::batchbb {
namespace {

constexpr double kWorkPerBatchByte = 0.4;  // on either side
constexpr double kWorkPerTableByte = 1.5;

}  // namespace

Segment::Segment(const Layout& layout, const AgentSetup& setup, Round own_round)
    : round(own_round),
      layout_(layout),
      candidate_(layout.candidates.at(round.candidate)),
      line_(candidate_.lines.line_of(setup.subproblem.agent)),
      position_(candidate_.lines.chains.position[setup.subproblem.agent]),
      resources_(setup.resources),
      random_(mix(setup.key, round.number)) {
  lookahead.emplace(candidate_.lines, setup, round.entries);
}

Lookahead::Outcome Segment::look_ahead() {
  std::vector<int> variables = lookahead->variables();
  const std::vector<int>& slot = candidate_.lines.slot;
  std::sort(variables.begin(), variables.end(), [&](int a, int b) { return slot[a] > slot[b]; });
  for (const int variable : variables)
    levels_.emplace_back(lookahead->eliminate(variable), [this](int other) { return candidate_.field_of[other]; });
  std::reverse(levels_.begin(), levels_.end());
  Lookahead::Outcome outcome = lookahead->finish();
  lookahead.reset();
  for (const auto& [position, tables] : outcome.bounds) {
    for (const PackedTable& table : tables)
      shipped_bytes_ += is_near(position) ? 0 : static_cast<double>(bytes_of(table));
  }
  return outcome;
}

void Segment::pass(BeamMessage& beam_message, Cost cutoff) {
  search::BeamPass& beam_pass = beam_message.beam_pass;
  const int rank = rank_at(position_);
  const double so_far = beam_pass.findings.search;
  const auto cross_to = [&](int position) {
    if (position < 0 || position == count(line_) || is_near(position)) return;
    beam_pass.findings.search +=
        kWorkPerBatchByte * beam_pass.assignments() * search::Batch::bytes_for(beam_pass.batch->words());
  };
  cross_to(position_ - 1);
  for (search::Level& level : levels_) beam_pass.pass(level, cutoff, random_, resources_);
  cross_to(position_ + 1);
  beam_pass.findings.built += kWorkPerTableByte * shipped_bytes_;
  beam_message.work_by_rank.resize(std::max(count(beam_message.work_by_rank), rank + 1));
  beam_message.work_by_rank[rank] += beam_pass.findings.search - so_far;
}

void Segment::take(const BatchMessage& message) {
  if (!frontier) {
    frontier.emplace(levels_, layout_.slab, resources_);
    budget = message.budget;
  }
  for (const search::SharedBatch& batch : message.batches) {
    uncredited_ += batch->size();
    if (first() || window_lease_.use_count() > 0) continue;
    const auto window = static_cast<double>(layout_.window_between(before(), line_[position_]));
    window_lease_ = resources_.memory.take(window * search::Batch::bytes_for(batch->words()), "a window of batches");
  }
  frontier->add(message.batches, message.urgent);
}

search::Frontier::Output Segment::send() {
  search::Frontier::Output output = frontier->take_output();
  under_way_ += output.assignments;
  return output;
}

/// An agent that waits holds less than a slab, and owes less than one. A window is at least two, so it is never full.
std::size_t Segment::credit_due() {
  const std::size_t done = uncredited_ - frontier->waiting();
  if (first() || done < layout_.slab) return 0;
  uncredited_ -= done;
  return done;
}

}  // namespace mva::core::batchbb
