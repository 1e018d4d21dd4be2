#include "algorithms/batchbb/leader.hpp"

#include <algorithm>

#include "base/thresholds.hpp"

namespace mva::core::batchbb {
namespace {

using search::Move;
using search::Scout;

constexpr double kShareOfOthers = 0.15;

search::Allowance allowance_of(const AgentSetup& setup) {
  search::Allowance allowance;
  if (setup.parameters.has(kLookahead)) allowance.entries = setup.parameters[kLookahead];
  if (setup.seconds) allowance.horizon = *setup.seconds * 1e9;
  if (setup.patience) allowance.patience = *setup.patience * 1e9;
  return allowance;
}

}  // namespace

Leader::Leader(const Layout& layout, const AgentSetup& setup)
    : layout_(layout),
      self_(setup.subproblem.agent),
      limit_(setup.skeleton.scale.limit),
      means_(layout.means[layout.candidates[0].lines.chains.line_of[self_]]),
      tactics_(means_, allowance_of(setup)) {
  make_move(setup.cutoff);
}

const std::vector<AgentId>& Leader::line_of(const Trial& trial) const {
  return layout_.candidates[trial.round.candidate].lines.line_of(self_);
}

void Leader::hear(const Turn& turn, Cost best) {
  Trial& trial = trial_of(turn.round);
  trial.root = turn.tally.bound();
  bound_ = std::max(bound_, trial.root);
  send_beams(trial, best);
}

void Leader::send_beams(Trial& trial, Cost best) {
  const int width = tactics_.move().width;
  const double most = trials_.size() == 1 ? means_.most_at_once() : 1;
  trial.beams = static_cast<int>(std::clamp(width / thresholds.shared_rows, 1.0, std::min<double>(most, width)));
  for (int part = 0; part < trial.beams; ++part) {
    Scout beam = Scout::beam(width / trial.beams, trial.root);
    beam.part = part;
    beam.parts = trial.beams;
    letters.push_back({line_of(trial).front(), Scouting{trial.round, std::move(beam), best}});
  }
}

void Leader::hear(const Scouting& scouting, Cost best) {
  if (scouting.scout.complete) bound_ = kForbidden;
  Trial& trial = trial_of(scouting.round);
  if (!scouting.scout.is_probe) {
    if (--trial.beams > 0) return;
    return letters.push_back(
        {line_of(trial).front(), Scouting{trial.round, Scout::probe(tactics_.move().width, trial.root), best}});
  }
  // The ranks work at the same time, so the busiest decides, and the others get in its way a little.
  trial.findings = scouting.scout.findings;
  const double busiest = *std::max_element(scouting.work_by_rank.begin(), scouting.work_by_rank.end());
  trial.findings.search = (1 - kShareOfOthers) * busiest + kShareOfOthers * trial.findings.search;
  if (++probed_ == count(trials_)) conclude_trials(best);
}

void Leader::conclude_trials(Cost best) {
  std::vector<search::Findings> findings;
  for (const Trial& trial : trials_) findings.push_back(trial.findings);
  tactics_.learn(findings, best < limit_);
  std::erase_if(trials_, [&](const Trial& trial) { return trial.round.candidate != tactics_.move().order; });
  make_move(best);
}

void Leader::hear(const Overrun& overrun) {
  if (tactics_.move().kind != Move::Kind::search || overrun.round.number != trials_.at(0).round.number) return;
  tactics_.overrun();
  make_move(kForbidden);
}

void Leader::make_move(Cost best) {
  const Move& move = tactics_.move();
  probed_ = 0;
  if (move.kind == Move::Kind::build) {
    const int eldest = rounds_ + 1;
    trials_ = {{{++rounds_, eldest, move.order, move.entries}}};
    for (const int order : move.rivals) trials_.push_back({{++rounds_, eldest, order, move.entries}});
    for (const Trial& trial : trials_)
      letters.push_back({line_of(trial).back(), Turn{trial.round, {std::vector<int>(line_of(trial).size())}}});
  } else if (move.kind == Move::Kind::beam) {
    send_beams(trials_.at(0), best);
  } else if (move.kind == Move::Kind::search) {
    const Trial& trial = trials_.at(0);
    letters.push_back(
        {line_of(trial).front(), Batches{trial.round, {search::Batch::root(trial.root)}, true, move.budget}});
    letters.push_back({line_of(trial).front(), Front{trial.round, kForbidden}});
  }
}

}  // namespace mva::core::batchbb
