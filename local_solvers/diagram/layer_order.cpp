#include "local_solvers/diagram/layer_order.hpp"

#include <cmath>
#include <numeric>

#include "base/lists.hpp"

namespace mva::core {
namespace {

constexpr int kMostVariablesToOrder = 4000;  // the greedy order takes quadratic time

/// For each total and each function, the variables that it depends on.
Lists<int> dependencies_of(const PrivateNetwork& network) {
  std::vector<std::vector<int>> sets(network.nodes.size());
  for (int v = 0; v < network.variables; ++v) sets[v] = {v};
  for (const PrivateNetwork::Factor& factor : network.factors) {
    if (factor.total < 0) sets.emplace_back();
    std::vector<int>& own = factor.total < 0 ? sets.back() : sets[factor.total];
    for (const int node : factor.scope) {
      sort_unique(sets[node]);
      own.insert(own.end(), sets[node].begin(), sets[node].end());
    }
  }
  Lists<int> edges;
  for (std::vector<int>& set : sets) {
    sort_unique(set);
    if (set.size() > 1) edges.add(set);
  }
  return edges;
}

/// Grows with the number of states: each edge that is begun and not finished tells some apart.
double width_of(const Lists<int>& edges, const std::vector<int>& order) {
  std::vector<int> place(order.size());
  for (int at = 0; at < count(order); ++at) place[order[at]] = at;
  std::vector<int> opened(order.size());
  for (int edge = 0; edge < count(edges); ++edge) {
    const auto [first, last] = std::ranges::minmax(edges[edge], {}, [&](int v) { return place[v]; });
    ++opened[place[first]];
    --opened[place[last]];
  }
  double width = 0;
  int open = 0;
  for (const int more : opened) width += std::exp2(std::min(open += more, 1000));
  return width;
}

std::vector<int> greedy_order(const Lists<int>& edges, int variables) {
  const auto edges_of = Lists<int>::gather(variables, [&](auto&& list) {
    for (int edge = 0; edge < count(edges); ++edge) {
      for (const int v : edges[edge]) list(v, edge);
    }
  });
  std::vector<int> left(edges.size());
  for (int edge = 0; edge < count(edges); ++edge) left[edge] = count(edges[edge]);
  const auto appeal = [&](int edge) {
    return left[edge] == count(edges[edge]) ? -0.25 : 1.0 / std::max(left[edge], 1);
  };
  std::vector<double> scores(variables);
  for (int v = 0; v < variables; ++v) scores[v] = -0.25 * count(edges_of[v]) - 1e-9 * v;
  std::vector<int> order;
  while (count(order) < variables) {
    const int next = order.emplace_back(std::ranges::max_element(scores) - scores.begin());
    scores[next] = -INFINITY;
    for (const int edge : edges_of[next]) {
      const double before = appeal(edge);
      --left[edge];
      const double gain = appeal(edge) - before;
      for (const int v : edges[edge]) scores[v] += gain;
    }
  }
  return order;
}

std::vector<int> with_totals(const PrivateNetwork& network, const std::vector<int>& variables) {
  std::vector<int> step(network.nodes.size(), -1);
  for (int at = 0; at < count(variables); ++at) step[variables[at]] = at;
  for (const PrivateNetwork::Factor& factor : network.factors) {
    for (const int node : factor.total < 0 ? std::span<const int>() : factor.scope)
      step[factor.total] = std::max(step[factor.total], step[node]);
  }
  std::vector<int> order(network.nodes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int node) { return step[node]; });
  return order;
}

}  // namespace

std::vector<std::vector<int>> layer_orders(const PrivateNetwork& network) {
  std::vector<std::vector<int>> orders(1, std::vector<int>(network.variables));
  std::iota(orders[0].begin(), orders[0].end(), 0);
  if (network.variables > 2 && network.variables <= kMostVariablesToOrder) {
    const Lists<int> edges = dependencies_of(network);
    if (std::vector<int> greedy = greedy_order(edges, network.variables); greedy != orders[0]) {
      const bool better = width_of(edges, greedy) < width_of(edges, orders[0]);
      orders.insert(better ? orders.begin() : orders.end(), std::move(greedy));
    }
  }
  for (std::vector<int>& order : orders) order = with_totals(network, order);
  return orders;
}

}  // namespace mva::core
