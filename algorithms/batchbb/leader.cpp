#include "algorithms/batchbb/leader.hpp"

#include <algorithm>

#include "base/thresholds.hpp"

namespace mva::core::batchbb {
namespace {

using search::Action;
using search::BeamPass;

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
      capacity_(layout.capacity[layout.candidates[0].lines.chains.line_of[self_]]),
      tuner_(setup.memory.get<search::Tuner>(capacity_, allowance_of(setup))) {
  if (tuner_.forecast() > 0) tuner_.resume(allowance_of(setup));
  take_action(setup.cutoff);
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
  const int width = tuner_.action().width;
  best_before_beams_ = best;
  const double most = trials_.size() == 1 ? capacity_.most_at_once() : 1;
  trial.beams = static_cast<int>(std::clamp(width / thresholds.shared_rows, 1.0, std::min<double>(most, width)));
  for (int part = 0; part < trial.beams; ++part) {
    BeamPass beam = BeamPass::beam(width / trial.beams, trial.root);
    beam.part = part;
    beam.parts = trial.beams;
    outgoing.push_back({line_of(trial).front(), BeamMessage{trial.round, std::move(beam), best}});
  }
}

void Leader::hear(const BeamMessage& beam_message, Cost best) {
  if (beam_message.beam_pass.complete) bound_ = kForbidden;
  Trial& trial = trial_of(beam_message.round);
  if (!beam_message.beam_pass.is_probe) {
    if (--trial.beams > 0) return;
    return outgoing.push_back(
        {line_of(trial).front(), BeamMessage{trial.round, BeamPass::probe(tuner_.action().samples, trial.root), best}});
  }
  // The ranks work at the same time, so the busiest decides, and the others get in its way a little.
  trial.findings = beam_message.beam_pass.findings;
  const double busiest = *std::max_element(beam_message.work_by_rank.begin(), beam_message.work_by_rank.end());
  trial.findings.search = (1 - kShareOfOthers) * busiest + kShareOfOthers * trial.findings.search;
  if (++probed_ == count(trials_)) conclude_trials(best);
}

void Leader::conclude_trials(Cost best) {
  std::vector<search::Findings> findings;
  for (const Trial& trial : trials_) findings.push_back(trial.findings);
  if (tuner_.action().kind == Action::Kind::beam && best < limit_ && best == best_before_beams_) tuner_.doubt_beams();
  tuner_.learn(findings, best < limit_);
  std::erase_if(trials_, [&](const Trial& trial) { return trial.round.candidate != tuner_.action().order; });
  take_action(best);
}

void Leader::hear(const Overrun& overrun) {
  if (tuner_.action().kind != Action::Kind::search || overrun.round.number != trials_.at(0).round.number) return;
  tuner_.overrun();
  take_action(kForbidden);
}

void Leader::take_action(Cost best) {
  const Action& action = tuner_.action();
  probed_ = 0;
  if (action.kind == Action::Kind::build) {
    const int eldest = rounds_ + 1;
    trials_ = {{{++rounds_, eldest, action.order, action.entries}}};
    for (const int order : action.rivals) trials_.push_back({{++rounds_, eldest, order, action.entries}});
    for (const Trial& trial : trials_)
      outgoing.push_back({line_of(trial).back(), Turn{trial.round, {std::vector<int>(line_of(trial).size())}}});
  } else if (action.kind == Action::Kind::beam) {
    send_beams(trials_.at(0), best);
  } else if (action.kind == Action::Kind::search) {
    const Trial& trial = trials_.at(0);
    outgoing.push_back(
        {line_of(trial).front(), BatchMessage{trial.round, {search::Batch::root(trial.root)}, true, action.budget}});
    outgoing.push_back({line_of(trial).front(), Front{trial.round, kForbidden}});
  }
}

}  // namespace mva::core::batchbb
