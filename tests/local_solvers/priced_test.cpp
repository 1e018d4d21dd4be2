// The solvers of priced components, against the enumeration of all assignments.
#include "local_solvers/diagram/resource_diagram.hpp"
#include "local_solvers/knapsack.hpp"
#include "local_solvers/weighted_search.hpp"
#include "support/dice.hpp"
#include "support/problems.hpp"

namespace mva::core::test {
namespace {

constexpr int kShift = 3;

class Weighted {
 public:
  /// A knapsack has one total and no functions. Otherwise the first total is short, and others may read it.
  Weighted(int seed, bool knapsack) : dice_(seed) {
    network.variables = dice_.between(10, 11);
    for (int v = 0; v < network.variables; ++v) add_node({v < 3 ? dice_.between(1, 3) : 2, 0, {}}, 0.02);
    if (!knapsack) add_total(3, dice_.between(1, 2), false);
    const int readable = count(network.nodes);
    for (int left = knapsack ? 1 : dice_.between(1, 3); left > 0; --left) add_total(network.variables, 1, knapsack);
    for (int left = knapsack ? 0 : dice_.below(6); left > 0; --left) {
      const int first = dice_.below(readable - 2);
      add_factor({first + 2, first + dice_.below(2)}, -1, 9);
    }
    const bool rises = dice_.chance(0.5);
    for (const Cost cost : network.costs)
      weights.push_back(cost >= kForbidden || dice_.chance(0.02) ? kExcluded
                                                                 : scaled(cost, kShift) + dice_.between(-90, 60));
    const auto last = std::span(weights).last(network.nodes.back().size);
    if (knapsack)
      rises ? static_cast<void>(std::ranges::sort(last)) : static_cast<void>(std::ranges::sort(last, std::greater<>()));

    std::vector<int> sizes;
    for (int v = 0; v < network.variables; ++v) sizes.push_back(network.nodes[v].size);
    std::vector<Value> values(sizes.size());
    do {
      LocalSolution solution = network.evaluate(values);
      const Cost weight = network.weigh(solution, weights, kShift);
      if (!is_excluded(weight)) all.emplace_back(weight, std::move(solution));
      least = std::min(least, weight);
    } while (next_tuple(values, sizes));
  }

  void expect_best(Cost weight, LocalSolution path) const {
    ASSERT_EQ(weight, least);
    if (is_excluded(least)) return;
    std::ranges::sort(path.literals);
    for (const int literal : path.literals) path.cost += network.costs[literal];
    EXPECT_TRUE(std::ranges::any_of(all, [&](const auto& entry) {
      return entry.first == least && entry.second.literals == path.literals && entry.second.cost == path.cost;
    }));
  }

  void expect_all_within(const Diagram& diagram, Cost slack) const {
    for (const auto& [weight, solution] : all) {
      if (weight > least + slack) continue;
      std::vector<Cost> only(weights.size(), kExcluded);
      for (const int literal : solution.literals) only[literal] = weights[literal];
      LocalSolution path;
      ASSERT_EQ(diagram.shortest_path(only, kShift, path), weight);
    }
  }

  Cost weigh(const std::vector<Value>& values) const {
    return values.empty() ? kExcluded : network.weigh(network.evaluate(values), weights, kShift);
  }

  PrivateNetwork network;
  std::vector<Cost> weights;
  std::vector<std::pair<Cost, LocalSolution>> all;
  Cost least = kExcluded;

 private:
  void add_node(const Classes& classes, double forbidden) {
    network.nodes.push_back(classes);
    for (int value = 0; value < classes.size; ++value)
      network.costs.push_back(dice_.chance(forbidden) ? kForbidden : dice_.below(6));
    network.first_literal.push_back(count(network.costs));
  }

  void add_factor(const std::vector<int>& scope, int total, int most) {
    CostTable table;
    for (const int node : scope) table.sizes.push_back(network.nodes[node].size);
    table.scope = scope;
    for (int at = 0; at < tuple_count(table.sizes); ++at)
      table.costs.push_back(total < 0 && dice_.chance(0.1) ? kForbidden : dice_.below(most + 1));
    network.factors.push_back({scope, std::make_shared<const CostTable>(std::move(table)), total});
  }

  void add_total(int terms, int arity, bool knapsack) {
    const int most = dice_.one_of({1, 4, 1000});
    for (int v = 0; v < terms; ++v)
      add_factor(arity == 1 ? std::vector{v} : std::vector{v + 1, v}, count(network.nodes), most);
    std::vector<Cost> cuts;
    for (int left = dice_.between(1, 4); left > 0; --left) cuts.push_back(1 + dice_.below(2 * terms * most / 3));
    sort_unique(cuts);
    add_node(dice_.chance(0.7) ? Classes{count(cuts) + 1, 0, cuts} : Classes{4, cuts[0], {}}, knapsack ? 0 : 0.25);
  }

  Dice dice_;
};

}  // namespace

TEST(LocalSolversPriced, DiagramsAgreeWithBruteForce) {
  const Stop stop;
  int doubtful = 0;
  for (int seed = 0; seed < cases(60); ++seed) {
    SCOPED_TRACE(seed);
    const Weighted problem(seed, false);
    const Cost slack = seed % 4 * 20;
    const Diagram whole = Diagram::compile(problem.network, 1e7, stop).value();
    const ResourceDiagram partial = ResourceDiagram::compile(problem.network, 1e7, stop).value();
    LocalSolution path;
    for (const Diagram& diagram : {whole, partial.expand(problem.network, 1e7, stop).value()}) {
      const Cost weight = diagram.shortest_path(problem.weights, kShift, path);
      problem.expect_best(weight, path);
      problem.expect_all_within(diagram.within(problem.weights, kShift, slack), slack);
    }
    // Any multipliers must do.
    ResourceDiagram::Memory memory{{seed % 3 - 1.0, 0.01 * seed, -0.5}};
    const auto quick = partial.shortest_path(problem.weights, kShift, 1, memory, path, stop).value();
    EXPECT_LE(quick.bound, problem.least);
    EXPECT_GE(quick.weight, problem.least);
    EXPECT_EQ(is_excluded(quick.weight), is_excluded(problem.least));
    doubtful += quick.bound < quick.weight ? 1 : 0;
    const auto [weight, bound] = partial.shortest_path(problem.weights, kShift, INFINITY, memory, path, stop).value();
    EXPECT_EQ(bound, weight);
    problem.expect_best(weight, path);
    if (!is_excluded(weight))
      problem.expect_all_within(partial.within(problem.weights, kShift, slack, 1e7, false, memory, stop).value(),
                                slack);
  }
  EXPECT_GT(doubtful, 0);
}

TEST(LocalSolversPriced, KnapsacksAgreeWithBruteForce) {
  for (int seed = 0; seed < cases(150); ++seed) {
    const Weighted problem(seed, true);
    const Knapsack::Outcome outcome =
        Knapsack::of(problem.network).value().solve(problem.network, problem.weights, Stop());
    ASSERT_TRUE(outcome.applies);
    EXPECT_EQ(problem.weigh(outcome.values), problem.least) << seed;
  }
}

TEST(LocalSolversPriced, TablesAgreeWithBruteForce) {
  Resources resources;
  for (int seed = 0; seed < cases(15); ++seed) {
    const Weighted problem(seed, seed % 2 == 0);
    const auto values = search_weighted(problem.network, problem.weights, kShift, {}, {}, seed, resources);
    EXPECT_EQ(problem.weigh(values.value_or(std::vector<Value>())), problem.least) << seed;
  }
}

TEST(LocalSolversPriced, AChainStaysSmallInAnyOrderOfDeclaration) {
  constexpr int kLinks = 40;
  PrivateNetwork chain{
      2 * kLinks, std::vector<Classes>(2 * kLinks, {2, 0, {}}), {}, {0}, std::vector<Cost>(4 * kLinks)};
  const auto differ = std::make_shared<const CostTable>(CostTable{{0, 1}, {2, 2}, {1, 0, 0, 2}});
  for (int v = 0; v < 2 * kLinks; ++v) {
    chain.first_literal.push_back(2 * v + 2);
    if (v + 1 != 2 * kLinks) chain.factors.push_back({{v, v < kLinks ? v + kLinks : v - kLinks + 1}, differ});
  }
  EXPECT_LE(Diagram::compile(chain, 1e4, Stop()).value().arcs(), 8 * kLinks);
}

}  // namespace mva::core::test
