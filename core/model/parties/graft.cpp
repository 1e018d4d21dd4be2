#include "model/parties/graft.hpp"

#include <numeric>

namespace mva::core {
namespace {

using Renumber = std::function<int(int)>;

CostTable renumbered(CostTable table, const Renumber& number) {
  std::ranges::transform(table.scope, table.scope.begin(), number);
  return table;
}

template <class Kind>
void take_rules(std::vector<SumShare::Rule<Kind>>& to, const std::vector<SumShare::Rule<Kind>>& rules, int first_id,
                const Renumber& number) {
  for (const auto& [id, counted, kind] : rules) {
    Kind own = *kind;
    own.for_each_variable([&](int& v) { v = number(v); });
    own.scope = variables_of(own);
    to.push_back({first_id + id, counted, std::make_shared<const Kind>(std::move(own))});
  }
}

void take_factor(SumShare& share, const SumShare::Factor& factor, int first_id, const Renumber& number) {
  share.factors.push_back({first_id + factor.id, factor.total < 0 ? -1 : number(factor.total), factor.counted,
                           std::make_shared<const CostTable>(renumbered(*factor.table, number))});
}

class Graft {
 public:
  Graft(Part part, const SharedProblem& shared, const Contributions& contributions, const PartyViews& views)
      : part_(std::move(part)),
        shared_(shared),
        contributions_(contributions),
        views_(views),
        self_(part_.subproblem.agent),
        first_private_(count(shared.problem.variables)) {}

  Grafted run() {
    Subproblem& own = part_.subproblem;
    const int first_neighbour = own.own_count;
    const std::vector<int> sizes(own.sizes.begin() + first_neighbour, own.sizes.end());
    const std::vector<InterfaceId> ids(own.public_ids.begin() + first_neighbour, own.public_ids.end());
    // Without auxiliary variables, nothing reads the digits, which come last.
    const int kept = first_neighbour - (views_.spelled ? 0 : count(shared_.digits[self_]));
    own.sizes.resize(kept), own.public_ids.resize(kept), part_.variables.resize(kept), part_.positions.resize(kept);
    for (int place = 0; place < kept; ++place) place_of_[part_.positions[place]] = place;

    number_own_variables();
    take_tables(views_.costs, places_);
    if (views_.spelled) {
      std::vector<int> places(places_.begin(), places_.begin() + count(contributions_.written->variables));
      for (const SharedProblem::Digit& digit : shared_.digits[self_]) places.push_back(place_of_.at(digit.variable));
      take_tables(*views_.spelled, std::move(places));
    }
    own.own_count = count(own.sizes);
    own.sizes.insert(own.sizes.end(), sizes.begin(), sizes.end());
    own.public_ids.insert(own.public_ids.end(), ids.begin(), ids.end());
    for (CostTable& table : own.shared) {
      for (int& v : table.scope) v += v < first_neighbour ? 0 : own.own_count - first_neighbour;
    }

    const Part costs = std::move(decompose(views_.costs).parts[0]);
    if (views_.shared.beside_sums) part_.sums = join_shares(part_.sums, views_.shared.sums, costs.sums);
    if (views_.shared.unexpanded)
      part_.unexpanded = join_shares(part_.unexpanded, views_.shared.unexpanded->sums, costs.unexpanded);
    return {std::move(part_), std::move(places_)};
  }

 private:
  int add_variable(Variable variable) {
    variable.owner = self_;
    part_.subproblem.sizes.push_back(variable.size());
    part_.subproblem.public_ids.emplace_back();
    part_.positions.push_back(kFirstSharedId + count(part_.variables));
    part_.variables.push_back(std::move(variable));
    return count(part_.variables) - 1;
  }

  void number_own_variables() {
    const std::vector<Variable>& variables = views_.costs.source->variables;
    const int first_total = count(contributions_.written->variables);
    for (int v = 0; v < count(variables); ++v) {
      if (v >= shared_.first_copy && v < first_total) {
        ids_.push_back(first_private_ + v);
        places_.push_back(add_variable(variables[v]));
        continue;
      }
      const auto copy = shared_.copies[self_].find(v < first_total ? v : shared_.first_copy + v - first_total);
      ids_.push_back(copy != shared_.copies[self_].end() ? copy->second : v < first_total ? v : -1);
      const auto place = place_of_.find(ids_.back());
      places_.push_back(place != place_of_.end() ? place->second : -1);
    }
  }

  /// `places` lacks its auxiliary variables.
  void take_tables(const TableView& view, std::vector<int> places) {
    const Problem& tables = view.tables();
    while (places.size() < tables.variables.size()) places.push_back(add_variable(tables.variables[places.size()]));
    for (const Function& function : tables.functions)
      part_.subproblem.local.push_back(renumbered(function.table(), [&](int v) { return places[v]; }));
  }

  /// By total of the shared view: its amount while all variables of all parties have their first values.
  std::vector<Cost> starts_of(const Sums& sums) const {
    std::vector<Value> values(sums.first);
    std::vector<Cost> starts;
    for (const Total& total : sums.totals) {
      starts.push_back(total.declared ? contributions_.ranges[total.declared->number].start : total.amount(values));
      values.push_back(total.classes.of(starts.back()));
    }
    return starts;
  }

  SumShare join_shares(const SumShare& agreed, const Sums& sums, const SumShare& costs) const {
    SumShare share{{}, {}, agreed.shown, {}, {}, agreed.numbers};
    const Renumber of_costs = [&](int id) { return id < count(ids_) ? ids_[id] : first_private_ + id; };
    const Renumber of_shared = [&](int id) { return id < sums.first ? id : kFirstSharedId + id; };
    std::map<int, SumShare::Node> nodes;
    const std::vector<Cost> starts = starts_of(sums);
    for (SumShare::Node node : agreed.nodes) {
      if (is_digit(node.id)) continue;
      if (node.id >= sums.first) node.start = starts[node.id - sums.first];
      node.id = of_shared(node.id);
      nodes[node.id] = std::move(node);
    }
    int next_id = first_private_ + count(ids_);
    for (SumShare::Node node : costs.nodes) {
      if (node.own >= 0 && places_[node.own] < 0) continue;
      if (node.own >= 0) node.own = places_[node.own];
      node.id = of_costs(node.id);
      next_id = std::max(next_id, node.id + 1);
      const int numbers = node.numbers < 0 ? -1 : count(share.numbers) + node.numbers;
      int& known = nodes.try_emplace(node.id, node).first->second.numbers;
      known = numbers < 0 ? known : numbers;
    }
    share.numbers.insert(share.numbers.end(), costs.numbers.begin(), costs.numbers.end());

    for (const SumShare::Factor& factor : costs.factors) take_factor(share, factor, 0, of_costs);
    take_contributions(share, nodes, agreed, sums, next_id);
    for (const SumShare::Factor& factor : agreed.factors) {
      if (factor.table->arity() != 1 || !is_digit(factor.table->scope[0]))
        take_factor(share, factor, kFirstSharedId, of_shared);
    }
    take_rules(share.clauses, costs.clauses, 0, of_costs);
    take_rules(share.clauses, agreed.clauses, kFirstSharedId, of_shared);
    take_rules(share.resources, costs.resources, 0, of_costs);
    take_rules(share.resources, agreed.resources, kFirstSharedId, of_shared);
    for (SumShare::Shown& shown : share.shown) shown.id = of_shared(shown.id);
    for (auto& [id, node] : nodes) share.nodes.push_back(std::move(node));
    return share;
  }

  /// In place of the digits, for the totals that something reads.
  void take_contributions(SumShare& share, std::map<int, SumShare::Node>& nodes, const SumShare& agreed,
                          const Sums& sums, int first_inner) const {
    std::vector<std::pair<int, CostTable>> terms;
    for (const SumShare::Factor& factor : agreed.factors) {
      if (factor.table->arity() != 1 || !is_digit(factor.table->scope[0])) continue;
      if (!terms.empty() && terms.back().first == kFirstSharedId + factor.total) continue;
      const std::vector<CostTable>& own = contributions_.terms[sums.totals[factor.total - sums.first].declared->number];
      // A party that hides whether it adds anything must still count among those who do.
      for (const CostTable& term : own.empty() ? std::vector<CostTable>{{{}, {}, {0}}} : own)
        terms.emplace_back(kFirstSharedId + factor.total, term);
    }
    std::vector<std::vector<int>*> scopes;
    for (auto& [total, term] : terms) scopes.push_back(&term.scope);
    const std::vector<Total> inner = totals_read_by(scopes, contributions_.inner, 0);
    const std::vector<Value> firsts(ids_.size());
    const Valuation at_first(firsts, inner);
    const auto add_term = [&](int total, const CostTable& term) {
      share.factors.push_back({share.factors.empty() ? 0 : share.factors.back().id + 1, total, true,
                               std::make_shared<const CostTable>(
                                   renumbered(term, [&](int v) { return v < 0 ? first_inner + ~v : ids_[v]; }))});
    };
    for (int at = 0; at < count(inner); ++at) {
      SumShare::Node& node = nodes[first_inner + at] = {first_inner + at, inner[at].classes};
      for (const CostTable& term : inner[at].terms) node.start += at_first.entry_of(term), add_term(node.id, term);
    }
    for (const auto& [total, term] : terms) add_term(total, term);
  }

  bool is_digit(int id) const { return id >= shared_.first_digit && id < first_private_; }

  Part part_;
  const SharedProblem& shared_;
  const Contributions& contributions_;
  const PartyViews& views_;
  AgentId self_;
  int first_private_;            // among the ids of a share
  std::map<int, int> place_of_;  // by variable of the shared view
  std::vector<int> places_;      // these two by variable of the costs
  std::vector<int> ids_;
};

}  // namespace

Grafted graft(Part part, const SharedProblem& shared, const Contributions& contributions, const PartyViews& views) {
  return Graft(std::move(part), shared, contributions, views).run();
}

}  // namespace mva::core
