#include "model/sums/share.hpp"

#include "base/text.hpp"
#include "model/subproblem.hpp"

namespace mva::core {
namespace {

struct Held {
  const CostTable* table;
  int total;
  std::vector<AgentId> holders;
  const std::string* name = nullptr;  // of a function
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
  for (const Sums::Reader& function : sums.functions) hold(function.table, -1), all.back().name = &function.name;
  for (const Function& function : view.plain_tables()) hold(function.table(), -1), all.back().name = &function.name;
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
  for (std::size_t at = 0; at < all.size(); ++at) {
    if (sums.totals[at].declared) all[at].name = sums.totals[at].declared->name;
  }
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
    const std::string name = (sums.totals[at].declared ? "within " : "") + all[at].name;
    for (const CostTable& term : sums.totals[at].terms) name_read(term, name);
  }
  for (int at = 0; at < count(all); ++at) {
    std::tie(all[at].id, all[at].scale) = std::pair(sums.first + at, sums.totals[at].scale);
    if (const std::vector<AgentId>& agents = movers[all[at].id]; agents.size() > 1 && all[at].scale.step != 0)
      parts[agents[0]].sums.shown.push_back(std::move(all[at]));
  }
}

std::vector<AgentId> owners_of(const Problem& problem, std::span<const int> variables) {
  std::vector<AgentId> owners;
  for (const int v : variables) owners.push_back(problem.variables[v].owner);
  sort_unique(owners);
  return owners;
}

/// Hands out one view.
class Sharing {
 public:
  Sharing(const TableView& view, Decomposed& decomposed, bool keeps_sources)
      : keeps_sources_(keeps_sources),
        view_(view),
        decomposed_(decomposed),
        tables_(list_tables(view, movers_)),
        known_(decomposed.parts.size()) {}

  void join_agents() const {
    std::vector<std::vector<AgentId>>& joined = decomposed_.skeleton.joined_by_sums;
    const auto is_variable = [&](int v) { return v < view_.sums.first; };
    for (const Held& held : tables_) {
      const bool plain = held.total < 0 && std::ranges::all_of(held.table->scope, is_variable);
      if (!plain && held.holders.size() > 1) joined.push_back(held.holders);
    }
    const auto join = [&](const auto* rule) {
      if (auto owners = owners_of(*view_.source, rule->scope); owners.size() > 1) joined.push_back(std::move(owners));
    };
    std::ranges::for_each(view_.rules.clauses, join);
    std::ranges::for_each(view_.rules.resources, join);
    sort_unique(joined);
  }

  void show() const { show_totals(view_.sums, movers_, decomposed_.parts); }

  /// Once all views have joined their agents, since slots are by group.
  void hand_out(SumShare Part::*share) {
    const Sums& sums = view_.sums;
    const std::vector<Value> start = sums.extend(std::vector<Value>(sums.first));
    for (int id = 0; id < count(movers_); ++id) {
      const Total* total = id < sums.first ? nullptr : &sums.totals[id - sums.first];
      nodes_.push_back({id, total != nullptr ? total->classes : Classes{view_.source->variables[id].size(), 0, {}}, -1,
                        -1, total != nullptr ? total->amount(start) : 0});
    }
    groups_.emplace(decomposed_.skeleton);
    slots_.resize(groups_->members.size());
    for (int id = 0; id < count(tables_); ++id) {
      const auto& [table, total, holders, name] = tables_[id];
      const SourceKey key = keeps_sources_ && name != nullptr ? key_of(*name) : 0;
      const auto copy = std::make_shared<const CostTable>(*table);
      make_known(table->scope, holders);
      for (const AgentId holder : holders) {
        (decomposed_.parts[holder].*share).factors.push_back({id, total, holder == holders[0], copy, key});
        if (total >= 0) known_[holder].push_back(total);
      }
    }
    hand_out_rules(view_.rules.clauses, share, &SumShare::clauses);
    hand_out_rules(view_.rules.resources, share, &SumShare::resources);
    for (std::size_t agent = 0; agent < known_.size(); ++agent)
      list_nodes(decomposed_.parts[agent], share, known_[agent]);
  }

 private:
  void make_known(std::span<const int> scope, std::span<const AgentId> holders) {
    for (const int v : scope) {
      if (holders.size() > 1 && nodes_[v].slot < 0) nodes_[v].slot = slots_[groups_->of_agent[holders[0]]]++;
    }
    for (const AgentId holder : holders) known_[holder].insert(known_[holder].end(), scope.begin(), scope.end());
  }

  template <class Kind>
  void hand_out_rules(const std::vector<const Kind*>& rules, SumShare Part::*share,
                      std::vector<SumShare::Rule<Kind>> SumShare::*list) {
    for (int id = 0; id < count(rules); ++id) {
      const std::vector<AgentId> holders = owners_of(*view_.source, rules[id]->scope);
      const auto copy = std::make_shared<const Kind>(*rules[id]);
      make_known(copy->scope, holders);
      for (const AgentId holder : holders)
        (decomposed_.parts[holder].*share.*list).push_back({id, holder == holders[0], copy});
    }
  }

  void list_nodes(Part& part, SumShare Part::*member, std::vector<int>& known) {
    SumShare& share = part.*member;
    for (int own = 0; own < count(part.positions); ++own) {
      if (part.positions[own] < view_.sums.first) nodes_[known.emplace_back(part.positions[own])].own = own;
    }
    sort_unique(known);
    const std::span<const Numbers> numbers = view_.rules.empty() ? std::span<const Numbers>() : view_.source->numbers;
    std::unordered_map<Numbers, int> places;
    for (const int id : known) {
      SumShare::Node& node = share.nodes.emplace_back(nodes_[id]);
      nodes_[id].own = -1;
      if (id >= count(numbers) || !numbers[id]) continue;
      node.numbers = places.try_emplace(numbers[id], count(share.numbers)).first->second;
      if (node.numbers == count(share.numbers)) share.numbers.push_back(numbers[id]);
    }
  }

  bool keeps_sources_;
  const TableView& view_;
  Decomposed& decomposed_;
  std::vector<std::vector<AgentId>> movers_;
  std::vector<Held> tables_;
  std::vector<std::vector<int>> known_;  // by agent
  std::vector<SumShare::Node> nodes_;
  std::optional<Groups> groups_;
  std::vector<int> slots_;  // by group
};

}  // namespace

SourceKey key_of(std::string_view name) {
  return stable_hash(name) | 1;
}

bool SumShare::adds_up_amounts() const {
  return std::ranges::any_of(factors, [&](const Factor& factor) {
    if (factor.total < 0) return false;
    const Classes& classes = std::ranges::lower_bound(nodes, factor.total, {}, &Node::id)->classes;
    return classes.size > 2 || classes.first(1) != 1;
  });
}

void share_sums(const TableView& view, Decomposed& decomposed) {
  Skeleton& skeleton = decomposed.skeleton;
  std::optional<Sharing> sums;
  std::optional<Sharing> rules;
  if (!view.sums.functions.empty() || !view.rules.empty() || view.beside_sums) {
    skeleton.sums = view.sums.lowered_from ? SumForm::auxiliaries : SumForm::sums_only;
    sums.emplace(view, decomposed, view.keeps_sources).join_agents();
    sums->show();
  }
  skeleton.rules = view.unexpanded ? RuleForm::beside_tables : view.rules.empty() ? RuleForm::none : RuleForm::alone;
  if (view.unexpanded) rules.emplace(*view.unexpanded, decomposed, view.keeps_sources).join_agents();
  if (sums) sums->hand_out(&Part::sums);
  if (rules) rules->hand_out(&Part::unexpanded);
}

}  // namespace mva::core
