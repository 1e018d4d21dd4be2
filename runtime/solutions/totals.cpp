// Adds up the shared totals of the best solution, and converts them to the file's terms.
#include "runtime/solutions/totals.hpp"

#include <fmt/core.h>

#include <cmath>

namespace mva::core {
namespace {

/// By id: the amounts of totals, and the values of variables, that several agents read.
using Amounts = std::map<int, Cost>;

struct RankAmounts {
  Amounts amounts;
  bool reads_others = false;  // a term does, so the amounts need another round
  MVA_FIELDS(amounts, reads_others)
};

/// Each term is added by the agent that counts it, and reads the others' amounts as they are `known` so far.
void add_amounts(const SumShare& share, std::span<const Value> own, const Amounts& known, bool with_variables,
                 RankAmounts& sums) {
  const auto node_of = [&](int id) { return std::ranges::lower_bound(share.nodes, id, {}, &SumShare::Node::id); };
  std::vector<Cost> amounts;
  for (const SumShare::Node& node : share.nodes) {
    const auto found = known.find(node.id);
    amounts.push_back(node.own >= 0 ? own[node.own] : found != known.end() ? found->second : 0);
    if (with_variables && node.own >= 0 && node.slot >= 0) sums.amounts[node.id] = amounts.back();
  }
  for (const SumShare::Factor& factor : share.factors) {
    if (factor.total < 0 || !factor.counted) continue;
    std::size_t at = 0;
    for (const int id : factor.table->scope) {
      const auto node = node_of(id);
      at = at * node->classes.size + node->classes.of(amounts[node - share.nodes.begin()]);
      sums.reads_others = sums.reads_others || (node->own < 0 && node->slot >= 0);
    }
    const auto total = node_of(factor.total);
    (total->slot >= 0 ? sums.amounts[total->id] : amounts[total - share.nodes.begin()]) += factor.table->costs[at];
  }
}

/// A total reads only earlier ones, so each round settles one more level.
Amounts add_up(const Hosting& hosting) {
  Collectives& all = hosting.rank.collectives;
  Amounts known;
  for (bool first = true;; first = false) {
    RankAmounts own;
    for (const HostedAgent& agent : hosting.agents) {
      if (const auto values = hosting.rank.kept.chosen_for(agent.id))
        add_amounts(agent.part.sums, *values, known, !first, own);
    }
    RankAmounts sums;
    for (const RankAmounts& rank : all.gather(std::move(own))) {
      for (const auto& [id, amount] : rank.amounts) sums.amounts[id] += amount;
      sums.reads_others = sums.reads_others || rank.reads_others;
    }
    if (!all.broadcast(sums.reads_others && (first || sums.amounts != known))) return sums.amounts;
    known = all.broadcast(std::move(sums.amounts));
  }
}

/// The terms of a declared total read only their party's own values.
Amounts add_up_masked(const Hosting& hosting) {
  const HostedAgent& agent = hosting.agents[0];
  RankAmounts own;
  if (const auto values = hosting.rank.kept.chosen_for(agent.id)) add_amounts(agent.part.sums, *values, {}, false, own);
  std::vector<std::uint64_t> words;
  for (const SumShare::Shown& total : hosting.party->totals) words.push_back(own.amounts[total.id]);
  words = hosting.party->exchange->sum(std::move(words));
  Amounts amounts;
  for (std::size_t at = 0; at < words.size(); ++at)
    amounts[hosting.party->totals[at].id] = static_cast<Cost>(words[at]);
  return amounts;
}

/// Collective. On rank 0 and on parties, in the order of their ids, and each with a name of its own.
std::vector<SumShare::Shown> shown_totals(const Hosting& hosting) {
  std::vector<SumShare::Shown> shown;
  if (hosting.party != nullptr) {
    shown = hosting.party->totals;
  } else {
    for (const HostedAgent& agent : hosting.agents) std::ranges::copy(agent.part.sums.shown, std::back_inserter(shown));
    shown = hosting.rank.collectives.concatenate(std::move(shown));
  }
  std::ranges::sort(shown, {}, &SumShare::Shown::id);
  std::map<std::string, int> uses;
  for (SumShare::Shown& total : shown) {
    if (const int use = ++uses[total.name]; use > 1) total.name += fmt::format(" ({})", use);
  }
  return shown;
}

double cost_unit_of(const CostScale& costs) {
  return (costs.maximise ? -1 : 1) * std::pow(10.0, -costs.decimals);
}

}  // namespace

std::map<int, double> prices_by_id(const Hosting& hosting, std::span<const SharedTotal> earlier) {
  if (hosting.skeleton.sums == SumForm::none) return {};
  std::unordered_map<std::string_view, double> by_name;
  for (const SharedTotal& total : earlier) by_name[total.name] = total.price.value_or(0);
  std::map<int, double> prices;
  for (const SumShare::Shown& total : shown_totals(hosting)) {
    if (const auto price = by_name.find(total.name); price != by_name.end())
      prices[total.id] = price->second * total.scale.step / cost_unit_of(hosting.skeleton.scale);
  }
  return hosting.party != nullptr ? prices : hosting.rank.collectives.broadcast(std::move(prices));
}

std::vector<SharedTotal> collect_totals(const Hosting& hosting) {
  if (hosting.skeleton.sums == SumForm::none) return {};
  Collectives& all = hosting.rank.collectives;
  const std::vector<SumShare::Shown> shown = shown_totals(hosting);
  if (hosting.party != nullptr ? shown.empty() : all.broadcast(shown.empty())) return {};
  Amounts amounts = hosting.party != nullptr ? add_up_masked(hosting) : add_up(hosting);
  auto listed = all.concatenate(std::vector<std::pair<int, double>>(hosting.prices.begin(), hosting.prices.end()));
  if (hosting.party != nullptr) listed = all.broadcast(std::move(listed));
  std::erase_if(listed, [](const auto& entry) { return !(std::abs(entry.second) < 1e100); });
  const std::map prices(listed.begin(), listed.end());

  const double cost_unit = cost_unit_of(hosting.skeleton.scale);
  std::vector<SharedTotal> totals;
  for (const auto& [id, name, scale, least, most] : shown) {
    SharedTotal& total = totals.emplace_back(SharedTotal{name, scale.show(amounts[id])});
    if (least) total.least = scale.show(*least);
    if (most) total.most = scale.show(*most);
    if (scale.step < 0) std::swap(total.least, total.most);
    if (const auto price = prices.find(id); price != prices.end()) total.price = price->second * cost_unit / scale.step;
  }
  return totals;
}

}  // namespace mva::core
