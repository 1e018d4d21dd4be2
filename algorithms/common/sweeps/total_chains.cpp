#include "algorithms/common/sweeps/total_chains.hpp"

#include <numeric>

#include "algorithms/common/block_sums.hpp"

namespace mva::core {

TotalChains::TotalChains(const SweepPlan& sweep_plan, const AgentSetup& setup)
    : block_(*setup.block),
      resources_(setup.resources),
      next_(sweep_plan.next[setup.subproblem.agent]),
      leads_(!sweep_plan.parent[setup.subproblem.agent].valid()),
      alone_(next_ == setup.subproblem.agent),
      fresh_(block_) {
  // Its cost is always known, and a chain at the edge of a bound is a solution only now and then.
  longest_epoch = 1;
  for (const Evaluator::Factor& factor : fresh_.evaluator.factors()) {
    if (factor.total >= 0) continue;
    const auto extent = moves::FlatNetwork::Extent::of(factor.table->costs, kForbidden);
    const Cost range = factor.shared->counted ? extent.most - extent.least : 0;
    ranges.merge({static_cast<double>(range), extent.step, range, range > 0 ? 1 : 0});
  }
}

void TotalChains::begin_stage(int packs, std::span<const Value> members) {
  chains_.assign(packs, {fresh_});
  tokens_.assign(packs, leads_ ? std::optional(Token()) : std::nullopt);
  outgoing_.clear();
  before_.assign(members.begin(), members.end());
  epoch_ = {};
}

void TotalChains::sample(const Epoch& epoch) {
  epoch_ = epoch;
  before_ = values(0);
  for (Chain& chain : chains_) chain.visits = 0;
}

/// Between epochs the leader has all tokens. Another block may have been sent one for the next already.
void TotalChains::replace(int chain, int parent, std::span<const Value> /*best*/) {
  chains_[chain] = chains_.at(parent);
  if (leads_) tokens_[chain] = tokens_[parent];
}

void TotalChains::receive(AgentId /*from*/, SweepMessage body) {
  auto& token = std::get<Token>(body);
  std::optional<Token>& place = tokens_.at(token.chain);
  place = std::move(token);
}

void TotalChains::visit(int chain) {
  auto& [sampler, cost, visits] = chains_[chain];
  Token& token = *tokens_[chain];
  token.chain = chain;
  sampler.evaluator.load(token.shared_totals);
  sampler.load(token.penalties);
  do {
    resources_.stop.check();
    cost += epoch_.sweeps == 0
                ? move_to(sampler.evaluator, block_, before_)
                : sampler.sweep(epoch_.temperature(visits), tolerated_,
                                mix(mix(epoch_.salt, block_.members[0].key), chain * epoch_.sweeps + visits));
  } while (++visits < epoch_.sweeps && alone_);
  sampler.evaluator.store(token.shared_totals);
  sampler.store(token.penalties);
}

bool TotalChains::advance() {
  std::vector<int> due;
  for (int chain = 0; chain < count(chains_); ++chain) {
    if (tokens_[chain] && chains_[chain].visits < std::max(epoch_.sweeps, 1)) due.push_back(chain);
  }
  // Another rank waits for each token, so no more are swept at once than there are threads.
  if (!alone_) due.resize(std::min(count(due), resources_.threads.count()));
  resources_.threads.for_each(due.size(), true, [&](std::size_t at) { visit(due[at]); });
  for (const int chain : alone_ ? std::span<int>() : due)
    outgoing_.emplace_back(next_, *std::exchange(tokens_[chain], std::nullopt));
  return !due.empty();
}

bool TotalChains::are_done() const {
  return std::ranges::all_of(chains_, [&](const Chain& chain) { return chain.visits >= std::max(epoch_.sweeps, 1); }) &&
         (!leads_ || std::count(tokens_.begin(), tokens_.end(), std::nullopt) == 0);
}

std::vector<Score> TotalChains::price() const {
  std::vector<Score> costs;
  for (const Chain& chain : chains_) costs.push_back(chain.cost);
  return costs;
}

std::int64_t TotalChains::changed() const {
  const std::vector<Value> now = values(0);
  return std::inner_product(before_.begin(), before_.end(), now.begin(), 0, std::plus<>(), std::not_equal_to<>());
}

std::vector<Value> TotalChains::values(int chain) const {
  const Evaluator& evaluator = chains_[chain].sampler.evaluator;
  return original_values(block_, evaluator, [&](int node) { return evaluator.nodes()[node].value; });
}

}  // namespace mva::core
