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
