#include "model/sums/share.hpp"

#include "model/subproblem.hpp"

namespace mva::core {
namespace {

struct Held {
  const CostTable* table;
  int total;
  std::vector<AgentId> holders;
};

/// `movers` gets the agents that can change each variable and total.
std::vector<Held> list_tables(const TableView& view, std::vector<std::vector<AgentId>>& movers) {
  const Sums& sums = view.sums;
  for (int v = 0; v < sums.first; ++v) movers.push_back({view.source->variables[v].owner});
  std::vector<Held> all;
  const auto hold = [&](const CostTable& table, int total) -> const std::vector<AgentId>& {
    std::vector<AgentId>& holders = all.emplace_back(Held{&table, total, {}}).holders;
    for (const int v : table.scope) holders.insert(holders.end(), movers[v].begin(), movers[v].end());
    if (holders.empty()) holders.emplace_back(0);
    sort_unique(holders);
    return holders;
  };
  for (const Total& total : sums.totals) {
    std::vector<AgentId> own;
    for (const CostTable& term : total.terms) std::ranges::copy(hold(term, count(movers)), std::back_inserter(own));
    sort_unique(movers.emplace_back(std::move(own)));
  }
  for (const Sums::Reader& function : sums.functions) hold(function.table, -1);
  for (const Function& function : view.plain_tables()) hold(function.table(), -1);
  return all;
}

void note_limits(const Total& total, const CostTable& function, SumShare::Shown& shown) {
  const auto is_allowed = [](Cost cost) { return cost < kForbidden; };
  const auto first = std::ranges::find_if(function.costs, is_allowed) - function.costs.begin();
  const auto end =
      std::find_if(function.costs.rbegin(), function.costs.rend(), is_allowed).base() - function.costs.begin();
  if (first >= end) return;
  if (first > 0) shown.least = std::max(shown.least.value_or(0), total.classes.first(static_cast<Value>(first)));
  if (end < total.classes.size)
    shown.most = std::min(shown.most.value_or(kForbidden), total.classes.first(static_cast<Value>(end)) - 1);
}

void show_totals(const Sums& sums, const std::vector<std::vector<AgentId>>& movers, std::vector<Part>& parts) {
  std::vector<SumShare::Shown> all(sums.totals.size());
  const auto name_read = [&](const CostTable& table, const std::string& name) {
    for (const int v : table.scope) {
      if (v >= sums.first && all[v - sums.first].name.empty()) all[v - sums.first].name = name;
    }
  };
  for (const Sums::Reader& function : sums.functions) {
    name_read(function.table, function.name);
    if (const int at = function.table.arity() == 1 ? function.table.scope[0] - sums.first : -1; at >= 0)
      note_limits(sums.totals[at], function.table, all[at]);
  }
  for (std::size_t at = all.size(); at-- > 0;) {
    for (const CostTable& term : sums.totals[at].terms) name_read(term, all[at].name);
  }
  for (int at = 0; at < count(all); ++at) {
    std::tie(all[at].id, all[at].scale) = std::pair(sums.first + at, sums.totals[at].scale);
    if (const std::vector<AgentId>& agents = movers[all[at].id]; agents.size() > 1 && all[at].scale.step != 0)
      parts[agents[0]].sums.shown.push_back(std::move(all[at]));
  }
}

}  // namespace

void share_sums(const TableView& view, Decomposed& decomposed) {
  const Sums& sums = view.sums;
  Skeleton& skeleton = decomposed.skeleton;
  std::vector<std::vector<AgentId>> movers;
  const std::vector<Held> tables = list_tables(view, movers);
  skeleton.sums = sums.lowered_from ? SumForm::auxiliaries : SumForm::sums_only;
  for (const Held& held : tables) {
    const bool plain = held.total < 0 && std::ranges::all_of(held.table->scope, [&](int v) { return v < sums.first; });
    if (!plain && held.holders.size() > 1) skeleton.joined_by_sums.push_back(held.holders);
  }
  sort_unique(skeleton.joined_by_sums);
  show_totals(sums, movers, decomposed.parts);

  const std::vector<Value> start = sums.extend(std::vector<Value>(sums.first));
  std::vector<SumShare::Node> nodes;
  for (int id = 0; id < count(movers); ++id) {
    const Total* total = id < sums.first ? nullptr : &sums.totals[id - sums.first];
    nodes.push_back({id, total != nullptr ? total->classes : Classes{view.source->variables[id].size(), 0, {}}, -1, -1,
                     total != nullptr ? total->amount(start) : 0});
  }
  const Groups groups(skeleton);
  std::vector<int> slots(groups.members.size());
  std::vector<std::vector<int>> known(decomposed.parts.size());
  for (int id = 0; id < count(tables); ++id) {
    const auto& [table, total, holders] = tables[id];
    const auto copy = std::make_shared<const CostTable>(*table);
    for (const int v : table->scope) {
      if (holders.size() > 1 && nodes[v].slot < 0) nodes[v].slot = slots[groups.of_agent[holders[0]]]++;
    }
    for (const AgentId holder : holders) {
      decomposed.parts[holder].sums.factors.push_back({id, total, holder == holders[0], copy});
      known[holder].insert(known[holder].end(), table->scope.begin(), table->scope.end());
      if (total >= 0) known[holder].push_back(total);
    }
  }
  for (std::size_t agent = 0; agent < known.size(); ++agent) {
    Part& part = decomposed.parts[agent];
    for (int own = 0; own < count(part.positions); ++own) {
      if (part.positions[own] < sums.first) nodes[known[agent].emplace_back(part.positions[own])].own = own;
    }
    sort_unique(known[agent]);
    for (const int id : known[agent]) {
      part.sums.nodes.push_back(nodes[id]);
      nodes[id].own = -1;
    }
  }
}

}  // namespace mva::core
