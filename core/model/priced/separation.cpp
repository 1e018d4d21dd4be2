#include "model/priced/separation.hpp"

#include <numeric>
#include <unordered_set>

#include "model/priced/counting_table.hpp"

namespace mva::core {
namespace {

/// A subtotal, and the literal or class that supplies it.
using Supplied = std::pair<int, Subtotal>;

Lists<Subtotal> gather_subtotals(int suppliers, const std::vector<Supplied>& supplied) {
  auto listed = Lists<Subtotal>::gather(suppliers, [&](auto&& list) {
    for (const auto& [supplier, subtotal] : supplied) list(supplier, subtotal);
  });
  Lists<Subtotal> merged;
  for (int supplier = 0; supplier < suppliers; ++supplier) {
    const auto own = std::span(listed.items).subspan(listed.start(supplier), listed[supplier].size());
    std::ranges::sort(own, {}, &Subtotal::equation);
    for (const Subtotal& subtotal : own) {
      const bool repeats = &subtotal != own.data() && merged.items.back().equation == subtotal.equation;
      repeats ? static_cast<void>(merged.items.back().amount += subtotal.amount) : merged.items.push_back(subtotal);
    }
    merged.close();
  }
  return merged;
}

/// The couplings of all members, in the order in which they are met.
class CouplingDraft {
 public:
  struct Entry {
    Coupling coupling;
    std::optional<CountingTable> counting = {};
    std::vector<Supplied> supplied = {};
  };

  Entry& total(int id, const Classes& classes) {
    const auto [entry, is_new] = entries_.try_emplace({id, Coupling::kNone});
    if (is_new) open(entry->second, {entry->first, {}, 0, classes, std::vector<Cost>(classes.size)});
    return entry->second;
  }

  /// `sum` is the total that it is a term of, if any.
  Entry& table(int id, const CostTable& table, const Entry* sum) {
    const auto [place, is_new] = entries_.try_emplace({sum != nullptr ? sum->coupling.key.first : Coupling::kNone, id});
    auto& [key, entry] = *place;
    if (!is_new) return entry;
    if (sum == nullptr) entry.counting = CountingTable::of(table);
    const std::vector<Cost>& costs = entry.counting ? entry.counting->costs : table.costs;
    open(entry, {key, entry.counting ? std::vector<int>() : table.sizes, 0, {count(costs), 0, {}}, costs});
    for (int at = 0; sum != nullptr && at < count(costs); ++at) {
      if (const Cost amount = std::exchange(entry.coupling.costs[at], 0); amount != 0)
        entry.supplied.push_back({at, {sum->coupling.first_equation, amount}});
    }
    return entry;
  }

  /// Several members hold each shared factor.
  bool is_new(int factor, int node) { return seen_.insert(std::int64_t{factor} << 32 | node).second; }

  Couplings finish() {
    Couplings couplings;
    for (auto& [key, entry] : entries_) {
      if (!entry.supplied.empty())
        entry.coupling.subtotals = gather_subtotals(entry.coupling.classes.size, entry.supplied);
      couplings.all.push_back(std::move(entry.coupling));
    }
    std::ranges::sort(couplings.all, {}, &Coupling::first_equation);
    return couplings;
  }

 private:
  void open(Entry& entry, Coupling coupling) {
    coupling.first_equation = std::exchange(equations_, equations_ + coupling.equations());
    entry.coupling = std::move(coupling);
  }

  std::map<Coupling::Key, Entry> entries_;
  std::unordered_set<std::int64_t> seen_;
  int equations_ = 0;
};

/// One member's part.
class ShareSeparator {
 public:
  ShareSeparator(const SumShare& share, const Movers& movers, CouplingDraft& couplings) : couplings_(couplings) {
    nodes_.push_back({-1, {}, Role::own});  // it carries the constants
    for (const SumShare::Node& node : share.nodes) {
      const auto found = movers.find(node.id);
      const Role role = node.own >= 0 || node.slot < 0 ? Role::own
                        : found == movers.end()        ? Role::foreign
                        : found->second > 1            ? Role::shared
                                                       : Role::foreign;
      place_of_[node.id] = count(nodes_);
      nodes_.push_back({node.id, node.classes, role, node.own, node.own < 0});
    }
    for (const SumShare::Factor& factor : share.factors) {
      if (factor.total < 0) continue;
      Node& total = nodes_[place_of_.at(factor.total)];
      total.moved = true;
      if (total.role == Role::foreign) total.role = Role::own;
    }
  }

  void take(const SumShare::Factor& factor) {
    // Such as a small limit that nothing can pass.
    if (factor.total < 0 && std::ranges::all_of(factor.table->costs, [](Cost cost) { return cost == 0; })) return;
    std::vector<int> scope;
    for (const int id : factor.table->scope) scope.push_back(place_of_.at(id));
    const int total = factor.total < 0 ? -1 : place_of_.at(factor.total);
    if (!std::ranges::all_of(scope, [&](int node) { return nodes_[node].role == Role::own; }))
      return take_shared(factor, scope, total);
    if (scope.empty() && !factor.counted) return;
    if (total >= 0 && nodes_[total].role == Role::own) return factors_.push_back({scope, factor.table, total});
    if (total < 0 && scope.size() > 1) return factors_.push_back({scope, factor.table, -1});
    std::vector<Cost> distinct;
    if (scope.size() > 1) scope = {add_subtotal(scope, factor.table, distinct)};
    Node& node = nodes_[scope.empty() ? 0 : scope[0]];
    const std::vector<Cost>& entries = distinct.empty() ? factor.table->costs : distinct;
    total < 0 ? add_costs(node.costs, entries)
              : supply(node.supplied, entries, coupling_of(total).coupling.first_equation);
  }

  void finish(int member, std::vector<PrivateComponent>& components) {
    std::vector<int> root(nodes_.size());
    std::iota(root.begin(), root.end(), 0);
    const auto find = [&](int node) {
      while (root[node] != node) node = root[node] = root[root[node]];
      return node;
    };
    const auto anchor = [](const PrivateNetwork::Factor& factor) {
      return factor.total >= 0 ? factor.total : factor.scope[0];
    };
    for (const PrivateNetwork::Factor& factor : factors_) {
      for (const int node : factor.scope) root[find(node)] = find(anchor(factor));
    }
    std::vector<int> component_of(nodes_.size(), -1);  // by root
    std::vector<int> numbers(nodes_.size());
    std::vector<std::vector<Supplied>> supplied;
    const int first = count(components);
    for (const int at : nodes_in_order()) {
      int& index = component_of[find(at)];
      if (index < 0) index = count(supplied), components.push_back({member}), supplied.emplace_back();
      numbers[at] = add_node(nodes_[at], components[first + index], supplied[index]);
    }
    std::ranges::stable_sort(factors_, {},
                             [&](const auto& factor) { return factor.total < 0 ? INT32_MAX : numbers[factor.total]; });
    for (PrivateNetwork::Factor& factor : factors_) {
      PrivateNetwork& network = components[first + component_of[find(anchor(factor))]].network;
      for (int& node : factor.scope) node = numbers[node];
      if (factor.total >= 0) factor.total = numbers[factor.total];
      network.factors.push_back(std::move(factor));
    }
    for (int index = 0; index < count(supplied); ++index)
      components[first + index].subtotals =
          gather_subtotals(count(components[first + index].network.costs), supplied[index]);
  }

 private:
  enum class Role { own, shared, foreign };
  struct Node {
    int id;
    Classes classes;
    Role role;
    int own = -1;
    bool is_total = false;  // if it is not foreign
    bool moved = false;     // this member has a term in it
    std::vector<Cost> costs = {};
    std::vector<Supplied> supplied = {};
  };

  static void add_costs(std::vector<Cost>& costs, const std::vector<Cost>& more) {
    costs.resize(more.size());
    std::ranges::transform(costs, more, costs.begin(), add);
  }
  static void supply(std::vector<Supplied>& supplied, const std::vector<Cost>& amounts, int equation) {
    for (Value value = 0; value < count(amounts); ++value) {
      if (amounts[value] != 0) supplied.push_back({value, {equation, amounts[value]}});
    }
  }

  CouplingDraft::Entry& coupling_of(int node) { return couplings_.total(nodes_[node].id, nodes_[node].classes); }

  /// Prices fall on single nodes, so a term of several gets a total of its own.
  int add_subtotal(const std::vector<int>& scope, const std::shared_ptr<const CostTable>& term,
                   std::vector<Cost>& distinct) {
    distinct = term->costs;
    sort_unique(distinct);
    factors_.push_back({scope, term, count(nodes_)});
    nodes_.push_back({-1, {count(distinct), 0, {distinct.begin() + 1, distinct.end()}}, Role::own, -1, true});
    return count(nodes_) - 1;
  }

  void take_shared(const SumShare::Factor& factor, const std::vector<int>& scope, int total) {
    const auto is_moved = [&](int node) { return nodes_[node].role == Role::own || nodes_[node].moved; };
    if (std::ranges::none_of(scope, is_moved)) return;
    const CouplingDraft::Entry* sum = total >= 0 ? &coupling_of(total) : nullptr;
    if (scope.size() == 1) {
      if (!couplings_.is_new(factor.id, 0)) return;
      CouplingDraft::Entry& read = coupling_of(scope[0]);
      return sum == nullptr ? add_costs(read.coupling.costs, factor.table->costs)
                            : supply(read.supplied, factor.table->costs, sum->coupling.first_equation);
    }
    const CouplingDraft::Entry& table = couplings_.table(factor.id, *factor.table, sum);
    int equation = table.coupling.first_equation;
    for (int i = 0; i < count(scope); equation += table.counting ? 0 : factor.table->sizes[i], ++i) {
      Node& node = nodes_[scope[i]];
      if (!is_moved(scope[i]) || (node.role == Role::shared && !couplings_.is_new(factor.id, node.id))) continue;
      std::vector<Supplied>& supplied = node.role == Role::own ? node.supplied : coupling_of(scope[i]).supplied;
      if (table.counting) supply(supplied, table.counting->counted[i], equation);
      for (Value value = 0; !table.counting && value < node.classes.size; ++value)
        supplied.push_back({value, {equation + value, 1}});
    }
  }

  /// The variables, as the agent has them, then the totals.
  std::vector<int> nodes_in_order() const {
    std::vector<int> order;
    for (int at = nodes_[0].costs.empty() && nodes_[0].supplied.empty() ? 1 : 0; at < count(nodes_); ++at) {
      if (nodes_[at].role == Role::own) order.push_back(at);
    }
    std::stable_partition(order.begin(), order.end(), [&](int at) { return !nodes_[at].is_total; });
    return order;
  }

  static int add_node(Node& node, PrivateComponent& component, std::vector<Supplied>& supplied) {
    PrivateNetwork& network = component.network;
    for (const auto& [value, subtotal] : node.supplied) supplied.emplace_back(count(network.costs) + value, subtotal);
    node.costs.resize(node.classes.size);
    network.costs.insert(network.costs.end(), node.costs.begin(), node.costs.end());
    network.first_literal.push_back(count(network.costs));
    network.nodes.push_back(node.classes);
    if (!node.is_total) component.own.push_back(node.own);
    network.variables = count(component.own);
    return count(network.nodes) - 1;
  }

  CouplingDraft& couplings_;
  std::vector<Node> nodes_;
  std::unordered_map<int, int> place_of_;  // by id
  std::vector<PrivateNetwork::Factor> factors_;
};

}  // namespace

void count_movers(const SumShare& share, Movers& movers) {
  std::unordered_set<int> moved;
  for (const SumShare::Factor& factor : share.factors) moved.insert(factor.total);
  for (const SumShare::Node& node : share.nodes) {
    if (node.slot >= 0 && moved.contains(node.id)) ++movers[node.id];
  }
}

SumShare share_of_tables(const Subproblem& subproblem, const Skeleton& skeleton, std::span<const int> scopes) {
  SumShare share;
  for (int v = 0; v < count(subproblem.sizes); ++v) {
    const int slot = subproblem.public_ids[v];
    share.nodes.push_back({slot >= 0 ? slot : count(skeleton.variables) + v,
                           {subproblem.sizes[v], 0, {}},
                           v < subproblem.own_count ? v : -1,
                           slot});
  }
  const auto add_factor = [&](CostTable table, int id, bool counted) {
    for (int& v : table.scope) v = share.nodes[v].id;
    share.factors.push_back({id, -1, counted, std::make_shared<const CostTable>(std::move(table))});
  };
  for (const CostTable& table : subproblem.local) add_factor(table, -1, true);
  for (int at = 0; at < count(subproblem.shared); ++at)
    add_factor(subproblem.shared[at], scopes[at], skeleton.owner(skeleton.scopes[scopes[at]][0]) == subproblem.agent);
  return share;
}

Separation::Separation(std::span<const SumShare* const> shares, const Movers& movers, const Stop& stop) {
  CouplingDraft draft;
  for (int member = 0; member < count(shares); ++member) {
    ShareSeparator separator(*shares[member], movers, draft);
    for (const SumShare::Factor& factor : shares[member]->factors) {
      stop.check();
      separator.take(factor);
    }
    separator.finish(member, components);
  }
  couplings = draft.finish();
  renumber({});
}

void Separation::renumber(Couplings outline) {
  const std::vector<int> numbers = couplings.merge(std::move(outline));
  for (PrivateComponent& component : components) {
    for (Subtotal& subtotal : component.subtotals.items) subtotal.equation = numbers[subtotal.equation];
  }
}

}  // namespace mva::core
