#include "local_solvers/diagram/resource_diagram.hpp"

#include "base/thresholds.hpp"

namespace mva::core {
namespace {

/// The totals of many single nodes that nothing reads.
std::vector<int> long_totals(const PrivateNetwork& network) {
  std::vector<double> terms(network.nodes.size());
  for (const auto& [scope, table, total] : network.factors) {
    for (const int node : scope) terms[node] = -1e18;
    if (total >= 0) terms[total] += scope.size() > 1 ? -1e18 : static_cast<double>(scope.size());
  }
  std::vector<int> totals;
  for (int node = network.variables; node < count(terms); ++node) {
    if (terms[node] >= std::max(thresholds.resource_terms, 1.0)) totals.push_back(node);
  }
  return totals;
}

}  // namespace

bool ResourceDiagram::suits(const PrivateNetwork& network) {
  return !long_totals(network).empty();
}

std::optional<ResourceDiagram> ResourceDiagram::compile(const PrivateNetwork& network, double most_arcs,
                                                        const Stop& stop) {
  const std::vector<int> totals = long_totals(network);
  if (totals.empty() || 1.0 * count(totals) * count(network.costs) > 10 * most_arcs) return std::nullopt;
  std::vector<Resource> resources;
  for (const int node : totals) resources.push_back({network.nodes[node], network.first_literal[node]});
  std::vector<Cost> amounts(network.costs.size() * totals.size());
  PrivateNetwork rest = network;
  std::erase_if(rest.factors, [&](const PrivateNetwork::Factor& factor) {
    const std::size_t at = std::ranges::find(totals, factor.total) - totals.begin();
    if (at == totals.size()) return false;
    const std::vector<Cost>& term = factor.table->costs;
    resources[at].most += factor.table->ceiling();
    resources[at].unit = std::max(resources[at].unit, factor.table->ceiling());
    for (std::size_t value = 0; value < term.size(); ++value)
      (factor.scope.empty() ? resources[at].start
                            : amounts[(network.first_literal[factor.scope[0]] + value) * totals.size() + at]) +=
          term[value];
    return true;
  });
  std::optional<Diagram> base = Diagram::compile(rest, most_arcs / count(totals), stop, totals);
  if (!base) return std::nullopt;
  return ResourceDiagram(std::move(*base), std::move(resources), std::move(amounts));
}

ResourceDiagram::ResourceDiagram(Diagram base, std::vector<Resource> resources, std::vector<Cost> amounts)
    : base_(std::move(base)),
      resources_(std::move(resources)),
      amounts_(std::move(amounts)),
      to_come_(resources_.size()) {
  const std::size_t width = resources_.size();
  to_come_.resize((base_.first_arc_.size() - 1) * width, {kForbidden, 0});
  for (std::size_t k = 0; k < width; ++k) {
    for (const int label : base_.fixed_) resources_[k].start += amounts_of(label)[k];
    for (const Diagram::Arc& arc : base_.arcs_) {
      auto& [least, most] = to_come_[arc.from * width + k];
      least = std::min(least, to_come_[arc.to * width + k].first + amounts_of(arc.label)[k]);
      most = std::max(most, to_come_[arc.to * width + k].second + amounts_of(arc.label)[k]);
    }
  }
}

std::vector<char> ResourceDiagram::support(const PrivateNetwork& network) const {
  std::vector<char> used = base_.support();
  for (const Resource& resource : resources_) {
    for (int literal = resource.first_literal; literal < resource.first_literal + resource.classes.size; ++literal)
      used[literal] = network.costs[literal] < kForbidden ? 1 : 0;
  }
  return used;
}

}  // namespace mva::core
