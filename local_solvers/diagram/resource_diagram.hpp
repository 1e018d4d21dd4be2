// A diagram that leaves its long totals out, as the resources of a constrained shortest path.
//
// Each long total would multiply the states. Here each gets a multiplier instead, and the distances in the small
// diagram then bound what any partial solution can come to. A search over states and amounts keeps only those whose
// bound can still matter, which with good multipliers are few. The bound holds for any multipliers, and is in integers.
#pragma once

#include "local_solvers/diagram/diagram.hpp"

namespace mva::core {

class ResourceDiagram {
 public:
  /// Whether the network has any long total.
  static bool suits(const PrivateNetwork& network);
  /// Nothing if it has none, or if the rest would pass this many arcs.
  static std::optional<ResourceDiagram> compile(const PrivateNetwork& network, double most_arcs, const Stop& stop);

  double bytes() const {
    return base_.bytes() + static_cast<double>((amounts_.size() + 2 * to_come_.size()) * sizeof(Cost));
  }
  /// By literal: false only if no solution has it.
  std::vector<char> support(const PrivateNetwork& network) const;

  /// What one component keeps from search to search.
  struct Memory {
    std::vector<double> multipliers;
    double work = 0;
  };
  struct Found {
    Cost weight = kExcluded;
    Cost bound = kExcluded;  ///< no path weighs less
  };
  /// As Diagram's; once it has a path, no beam is wider than `widest`. Nothing if the search grew too large.
  std::optional<Found> shortest_path(std::span<const Cost> weights, int shift, double widest, Memory& memory,
                                     LocalSolution& solution, const Stop& stop) const;
  /// The whole diagram of the solutions that weigh no more than `slack` above the least, and perhaps of others. If that
  /// would pass so many arcs, it gives nothing; with `any_part`, it gives those that a beam of that size finds.
  std::optional<Diagram> within(std::span<const Cost> weights, int shift, Cost slack, double most_arcs, bool any_part,
                                Memory& memory, const Stop& stop) const;
  /// The whole diagram, unless it would pass so many arcs.
  std::optional<Diagram> expand(const PrivateNetwork& network, double most_arcs, const Stop& stop) const;

 private:
  class Search;
  struct Resource {
    Classes classes;
    int first_literal;
    Cost start = 0;  // with the literals that every path has
    Cost most = 0;
    Cost unit = 1;  // the most that one literal adds
  };

  ResourceDiagram(Diagram base, std::vector<Resource> resources, std::vector<Cost> amounts);
  const Cost* amounts_of(int label) const { return &amounts_[base_.literal_of(label) * resources_.size()]; }

  Diagram base_;
  std::vector<Resource> resources_;
  std::vector<Cost> amounts_;                   // by literal and resource
  std::vector<std::pair<Cost, Cost>> to_come_;  // by state and resource: the least and the most
};

}  // namespace mva::core
