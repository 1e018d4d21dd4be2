#include "model/patch.hpp"

#include <map>

namespace mva::core {
namespace {

constexpr int kMostPatchedIds = 1 << 29;

std::vector<int> sorted(std::vector<int> scope) {
  std::ranges::sort(scope);
  return scope;
}

/// Removes the agent's own totals that nothing reads any more.
void drop_unread_totals(SumShare& share) {
  std::unordered_set<int> read;
  const auto is_unread = [&](int id) {
    const auto node = std::ranges::lower_bound(share.nodes, id, {}, &SumShare::Node::id);
    return node->own < 0 && node->slot < 0 && !read.contains(id);
  };
  std::vector<bool> goes(share.factors.size());
  for (std::size_t at = goes.size(); at-- > 0;) {
    const SumShare::Factor& factor = share.factors[at];
    goes[at] = factor.total >= 0 && is_unread(factor.total);
    if (!goes[at]) read.insert(factor.table->scope.begin(), factor.table->scope.end());
  }
  erase_at(share.factors, goes);
  std::erase_if(share.nodes,
                [&](const auto& node) { return node.own < 0 && node.slot < 0 && !read.contains(node.id); });
}

void patch_share(const Patch& patch, SumShare& share) {
  const auto is_own = [&](int id) {
    const auto node = std::ranges::lower_bound(share.nodes, id, {}, &SumShare::Node::id);
    return node->own >= 0 || node->slot < 0;
  };
  std::vector<bool> goes(share.factors.size());
  std::vector<const Patch::Table*> waiting;
  for (const Patch::Table& table : patch.shared) waiting.push_back(&table);
  bool reads_totals = false;
  for (std::size_t at = 0; at < goes.size(); ++at) {
    SumShare::Factor& factor = share.factors[at];
    if (factor.total >= 0 || !std::ranges::binary_search(patch.dropped, factor.key)) continue;
    goes[at] = std::ranges::all_of(factor.table->scope, is_own);
    reads_totals = reads_totals || std::ranges::any_of(factor.table->scope, [&](int id) {
                     return std::ranges::lower_bound(share.nodes, id, {}, &SumShare::Node::id)->own < 0;
                   });
    if (goes[at]) continue;
    CostTable table = *factor.table;
    std::ranges::fill(table.costs, 0);
    std::erase_if(waiting, [&](const Patch::Table* other) {
      const bool fits = other->key == factor.key && sorted(other->factor.table->scope) == sorted(table.scope);
      return fits && (add_into(table, *other->factor.table), true);
    });
    factor.table = std::make_shared<const CostTable>(std::move(table));
  }
  erase_at(share.factors, goes);
  if (reads_totals) drop_unread_totals(share);
  share.nodes.insert(share.nodes.end(), patch.sums.nodes.begin(), patch.sums.nodes.end());
  // Terms come first, in the order of their totals, and the new totals are the last.
  for (const SumShare::Factor& factor : patch.sums.factors) {
    const auto is_term = [](const SumShare::Factor& other) { return other.total >= 0; };
    share.factors.insert(is_term(factor) ? std::ranges::partition_point(share.factors, is_term) : share.factors.end(),
                         factor);
  }
  for (const Patch::Table& table : patch.local) share.factors.push_back(table.factor);
}

}  // namespace

void Patch::apply_to(Part& part, const Skeleton& skeleton) && {
  if (skeleton.sums != SumForm::none) patch_share(*this, part.sums);
  if (skeleton.rules == RuleForm::beside_tables) patch_share(*this, part.unexpanded);
  Subproblem& own = part.subproblem;
  const auto is_dropped = [&](SourceKey key) { return std::ranges::binary_search(dropped, key); };
  std::vector<bool> goes;
  std::ranges::transform(part.local_keys, std::back_inserter(goes), is_dropped);
  erase_at(own.local, goes);
  erase_at(part.local_keys, goes);
  for (Table& table : local) own.local.push_back(std::move(table.table)), part.local_keys.push_back(table.key);
  for (std::size_t at = 0; at < own.shared.size(); ++at) {
    if (!is_dropped(part.shared_keys[at])) continue;
    std::ranges::fill(own.shared[at].costs, 0);
    std::erase_if(shared, [&](const Table& other) {
      const bool fits = other.key == part.shared_keys[at] && sorted(other.table.scope) == sorted(own.shared[at].scope);
      return fits && (add_into(own.shared[at], other.table), true);
    });
  }
  own.offsets.clear();
  ++part.revision;
}

Patcher::Patcher(const TableView& view, const Decomposed& decomposed)
    : budget_(view.budget),
      sums_(decomposed.skeleton.sums),
      rules_(decomposed.skeleton.rules),
      decimals_(view.source->scale.decimals),
      restricted_(view.source->restricted) {
  std::vector<int> positions(decomposed.skeleton.variables.size());
  for (const Part& part : decomposed.parts) {
    for (int v = 0; v < part.subproblem.interface_count; ++v)
      positions[part.subproblem.public_ids[v]] = part.positions[v];
  }
  for (const Part& part : decomposed.parts) {
    const Subproblem& own = part.subproblem;
    std::vector<int>& variables = variables_.emplace_back(part.positions);
    for (const InterfaceId id : std::span(own.public_ids).subspan(own.own_count)) variables.push_back(positions[id]);
    const auto hold = [&](SourceKey key) {
      std::vector<AgentId>& holders = holders_[key];
      if (holders.empty() || holders.back() != own.agent) holders.push_back(own.agent);
    };
    std::ranges::for_each(part.local_keys, hold);
    for (std::size_t at = 0; at < own.shared.size(); ++at) {
      std::vector<int> scope;
      for (const int v : own.shared[at].scope) scope.push_back(variables[v]);
      hold(part.shared_keys[at]);
      shared_.emplace(part.shared_keys[at], sorted(std::move(scope)));
    }
    for (const SumShare* share : {&part.sums, &part.unexpanded}) {
      for (const SumShare::Factor& factor : share->factors) {
        if (factor.total < 0) hold(factor.key);
        next_id_ = std::max({next_id_, factor.id + 1, factor.total + 1});
      }
    }
  }
  next_id_ = std::max(next_id_, count(view.tables().variables));
  const bool has_own_sums = sums_ == SumForm::sums_only && rules_ == RuleForm::none;
  for (const Sums::Reader& function : view.sums.functions) {
    if (const SourceKey key = key_of(function.name); !has_own_sums || holders_[key].size() > 1) fixed_.insert(key);
  }
  // Rules are not among the tables, or may have been gathered into others.
  for (const Function& function : view.source->functions) {
    if (rules_ != RuleForm::none ? !function.is_table()
                                 : function.is_rule() && budget_.rules == TableView::RuleUse::expand_by_time)
      fixed_.insert(key_of(function.name));
  }
}

class Patcher::Draft {
 public:
  Draft(Patcher& patcher, const Problem& problem) : patcher_(patcher), problem_(problem) {}

  void drop(SourceKey key) {
    const auto held = patcher_.holders_.find(key);
    if (held == patcher_.holders_.end()) return;
    for (const AgentId agent : held->second) patch_of(agent).dropped.push_back(key);
    const auto shared = patcher_.shared_.lower_bound({key, {}});
    // The tables between agents stay, and so do their holders.
    shared != patcher_.shared_.end() && shared->first == key ? static_cast<void>(between_agents_ = true)
                                                             : static_cast<void>(patcher_.holders_.erase(held));
  }

  /// These two return false if the skeleton has no place for it.
  bool add(const Function& function) {
    const SourceKey key = key_of(function.name);
    std::vector<AgentId> owners;
    for (const int v : function.scope()) owners.push_back(problem_.variables[v].owner);
    if (owners.empty()) owners.emplace_back(0);
    sort_unique(owners);
    if (owners.size() > 1 && !patcher_.shared_.contains({key, sorted(function.scope())})) return false;
    const auto table = std::make_shared<const CostTable>(function.table());
    for (const AgentId owner : owners) {
      Patch& patch = hold(owner, key);
      Patch::Table& own = (owners.size() > 1 ? patch.shared : patch.local)
                              .emplace_back(Patch::Table{key, *table, {patcher_.next_id_++, -1, true, table, key}});
      std::unordered_map<int, int>& numbers = numbers_[owner];
      const std::vector<int>& variables = patcher_.variables_[owner];
      for (int v = count(numbers); v < count(variables); ++v) numbers[variables[v]] = v;
      for (int& v : own.table.scope) v = numbers.at(v);
    }
    return true;
  }
  bool add(const Sums& sums) {
    std::vector<AgentId> owners;  // by total
    const int first_id = std::exchange(patcher_.next_id_, patcher_.next_id_ + count(sums.totals));
    bool are_own = true;
    const auto note_owner = [&](const CostTable& table, AgentId& owner) {
      for (const int v : table.scope) {
        const AgentId own = v < sums.first ? problem_.variables[v].owner : owners[v - sums.first];
        are_own = are_own && own.valid() && (!owner.valid() || owner == own);
        owner = own;
      }
    };
    const auto factor_of = [&](CostTable table, int total, SourceKey key) {
      for (int& v : table.scope) v = v < sums.first ? v : first_id + v - sums.first;
      return SumShare::Factor{patcher_.next_id_++, total, true, std::make_shared<const CostTable>(std::move(table)),
                              key};
    };
    const std::vector<Value> start = sums.extend(std::vector<Value>(sums.first));
    for (const Total& total : sums.totals) {
      AgentId owner;
      for (const CostTable& term : total.terms) note_owner(term, owner);
      const int id = first_id + count(owners);
      owners.push_back(owner);
      if (total.terms.empty()) continue;  // nothing reads it
      if (!are_own || !owner.valid()) return false;
      SumShare& share = patch_of(owner).sums;
      share.nodes.push_back({id, total.classes, -1, -1, total.amount(start)});
      for (const CostTable& term : total.terms) share.factors.push_back(factor_of(term, id, 0));
    }
    for (const Sums::Reader& function : sums.functions) {
      AgentId owner;
      note_owner(function.table, owner);
      if (!are_own) return false;
      hold(owner, key_of(function.name)).sums.factors.push_back(factor_of(function.table, -1, key_of(function.name)));
    }
    return true;
  }

  Patches finish() {
    Patches all{{}, between_agents_};
    for (auto& [agent, patch] : patches_) std::ranges::sort(all.patches.emplace_back(std::move(patch)).dropped);
    return all;
  }

 private:
  Patch& patch_of(AgentId agent) { return patches_.try_emplace(agent, Patch{agent}).first->second; }
  Patch& hold(AgentId agent, SourceKey key) {
    std::vector<AgentId>& holders = patcher_.holders_[key];
    if (std::ranges::count(holders, agent) == 0) holders.push_back(agent);
    return patch_of(agent);
  }

  Patcher& patcher_;
  const Problem& problem_;
  std::map<AgentId, Patch> patches_;
  std::map<AgentId, std::unordered_map<int, int>> numbers_;  // its own, by variable of the problem
  bool between_agents_ = false;
};

std::optional<Patches> Patcher::patches_for(const Problem& problem, const Edits& edits) {
  if (edits.is_structural || problem.scale.decimals != decimals_ || problem.restricted != restricted_ ||
      next_id_ > kMostPatchedIds)
    return std::nullopt;
  std::unordered_set<SourceKey> keys;
  for (const std::string& name : edits.functions) keys.insert(key_of(name));
  if (std::ranges::any_of(keys, [&](SourceKey key) { return fixed_.contains(key); })) return std::nullopt;
  Draft draft(*this, problem);
  for (const SourceKey key : keys) draft.drop(key);

  Problem others;
  for (const Function& function : keys.empty() ? std::span<const Function>() : problem.functions) {
    // By its key and not its name, so that two names with one key do no harm.
    if (!keys.contains(key_of(function.name))) continue;
    if (!function.is_table()) others.functions.push_back(function);
    if (function.is_table() ? !draft.add(function) : rules_ != RuleForm::none) return std::nullopt;
  }
  if (others.functions.empty()) return draft.finish();
  std::vector<std::vector<int>*> scopes;
  for (Function& function : others.functions) {
    if (auto* sum = std::get_if<Sum>(&function.kind)) scopes.push_back(&sum->scope);
  }
  others.totals = totals_read_by(scopes, problem.totals, 0);
  std::tie(others.variables, others.numbers) = std::tie(problem.variables, problem.numbers);
  try {
    const TableView view(others, {budget_.copies, budget_.room, budget_.shared_sum_arity, budget_.keeps_own_sums},
                         Stop());
    if (!view.sums.functions.empty() && (sums_ != SumForm::sums_only || !draft.add(view.sums))) return std::nullopt;
    if (!std::ranges::all_of(view.plain_tables(), [&](const Function& table) { return draft.add(table); }))
      return std::nullopt;
  } catch (const RulesTooLarge&) {
    return std::nullopt;
  }
  return draft.finish();
}

}  // namespace mva::core
