#include "schedule/network.hpp"

#include <map>
#include <numeric>

namespace mva::core::schedule {
namespace {

template <class Kind>
void take_rules(std::span<const SumShare* const> shares, std::vector<SumShare::Rule<Kind>> SumShare::*list,
                const std::function<int(int)>& node_of, std::vector<Kind>& rules, std::vector<bool>& counted) {
  std::map<int, const SumShare::Rule<Kind>*> by_id;
  for (const SumShare* share : shares) {
    for (const auto& rule : share->*list) {
      if (rule.counted || !by_id.contains(rule.id)) by_id[rule.id] = &rule;
    }
  }
  for (const auto& [id, rule] : by_id) {
    Kind& own = rules.emplace_back(*rule->kind);
    own.for_each_variable([&](int& v) { v = node_of(v); });
    std::ranges::transform(own.scope, own.scope.begin(), node_of);
    counted.push_back(rule->counted);
  }
}

std::vector<std::shared_ptr<const Timeline>> timelines_of(std::span<const SumShare* const> shares,
                                                          const Evaluator& evaluator,
                                                          const std::function<int(int)>& node_of) {
  std::vector<std::shared_ptr<const Timeline>> timelines(evaluator.nodes().size());
  std::map<const void*, std::shared_ptr<const Timeline>> by_numbers;
  std::map<int, std::shared_ptr<const Timeline>> by_size;
  for (const SumShare* share : shares) {
    for (const SumShare::Node& node : share->nodes) {
      auto& known = node.numbers >= 0 ? by_numbers[share->numbers[node.numbers].get()] : by_size[node.classes.size];
      if (!known) {
        std::vector<Number> values(node.classes.size);
        std::iota(values.begin(), values.end(), 0);
        known = std::make_shared<const Timeline>(node.numbers >= 0 ? *share->numbers[node.numbers] : values);
      }
      timelines[node_of(node.id)] = known;
    }
  }
  return timelines;
}

}  // namespace

Timeline::Timeline(std::span<const Number> by_value) : values_(by_value.size()), ranks_(by_value.size()) {
  std::iota(values_.begin(), values_.end(), 0);
  std::ranges::stable_sort(values_, {}, [&](Value value) { return by_value[value]; });
  for (const Value value : values_) {
    ranks_[value] = size();
    numbers_.push_back(by_value[value]);
  }
  if (numbers_.back() - numbers_.front() > 1024 + 8 * Number{size()}) return;
  for (int rank = 0; rank < size(); ++rank) firsts_.resize(numbers_[rank] - numbers_.front() + 1, rank);
}

Network::Network(std::span<const SumShare* const> shares) : evaluator(shares) {
  const std::vector<Evaluator::Node>& nodes = evaluator.nodes();
  const std::function<int(int)> node_of = [&](int id) {
    return static_cast<int>(std::ranges::lower_bound(nodes, id, {}, [](const auto& node) { return node.shared->id; }) -
                            nodes.begin());
  };
  timelines = timelines_of(shares, evaluator, node_of);
  unary.resize(nodes.size());
  for (const Evaluator::Factor& factor : evaluator.factors()) {
    Table& table = tables.emplace_back(Table{factor.table->scope, factor.table, factor.total});
    std::ranges::transform(table.scope, table.scope.begin(), node_of);
    if (table.total >= 0 || table.scope.size() != 1) continue;
    std::vector<Cost>& costs = unary[table.scope[0]];
    costs.resize(factor.table->costs.size());
    std::ranges::transform(costs, factor.table->costs, costs.begin(), add);
  }
  terms_of = Lists<int>::gather(size(), [&](auto&& list) {
    for (int at = 0; at < count(tables); ++at) {
      if (tables[at].total >= 0) list(tables[at].total, at);
    }
  });
  take_rules(shares, &SumShare::clauses, node_of, clauses, counted);
  take_rules(shares, &SumShare::resources, node_of, resources, counted);
  rules_of = Lists<int>::gather(size(), [&](auto&& list) {
    for (int rule = 0; rule < count(counted); ++rule) {
      for (const int v : rule < count(clauses) ? clauses[rule].scope : resources[rule - count(clauses)].scope)
        list(v, rule);
    }
  });
  timed.resize(nodes.size());
  for (const Clause& clause : clauses) {
    for (const Comparison& own : clause.comparisons) {
      if (own.is_order()) timed[own.x] = timed[own.y] = true;
    }
  }
  for (const Resource& resource : resources) {
    for (const Task& task : resource.tasks) {
      if (task.start != kNone) timed[task.start] = true;
    }
  }
}

Cost Network::dearest() const {
  Cost total = 0;
  for (const Table& table : tables) total += table.total < 0 ? table.entries->ceiling() : 0;
  for (const Clause& clause : clauses) total += clause.is_hard() ? 0 : clause.costs[1];
  return total;
}

}  // namespace mva::core::schedule
