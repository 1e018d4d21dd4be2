// All solutions of a component as a reduced, weighted decision diagram. It is compiled once, and its shortest path
// then answers any prices in time linear in its size. Chains, counts, knapsacks and rules over sequences stay small.
#pragma once

#include <optional>

#include "base/resources.hpp"
#include "model/priced/private_network.hpp"

namespace mva::core {

class Diagram {
 public:
  /// Its label is a literal, or beyond those one of the `charges`.
  struct Arc {
    int from;
    int to;
    int label;
  };
  /// A literal on an arc that also pays a part of some functions of several nodes.
  struct Charge {
    int literal;
    Cost cost;
  };
  /// A layer of arcs for each node, from the last to the first, each sorted by `from`. State 0 is the end.
  struct Draft {
    std::vector<std::span<const Arc>> layers;
    int states;
    int root;
    int literals;
    std::vector<Charge> charges;
    std::vector<int> fixed = {};  ///< labels that every path has, and that need no layer
    Cost constant = 0;            ///< that every path pays
  };

  /// Nothing if it would pass this many arcs. Of the network's costs of literals, it reads only which are forbidden.
  /// The `skipped` totals get no layer, and must have no terms and no readers.
  static std::optional<Diagram> compile(const PrivateNetwork& network, double most_arcs, const Stop& stop,
                                        std::span<const int> skipped = {});
  /// Drops dead ends, merges states with the same future, and skips layers that have no choice.
  explicit Diagram(Draft draft);

  int arcs() const { return count(arcs_); }
  double bytes() const { return static_cast<double>(arcs_.size() * sizeof(Arc) + first_arc_.size() * sizeof(int)); }

  /// Returns its weight, or kExcluded if there is none. `solution` gets its literals in any order, and its cost
  /// without theirs.
  Cost shortest_path(std::span<const Cost> weights, int shift, LocalSolution& solution) const;
  /// Keeps every path that weighs no more than `slack` above the shortest, and perhaps some others.
  Diagram within(std::span<const Cost> weights, int shift, Cost slack) const;
  /// By literal: whether any path has it.
  std::vector<char> support() const;

 private:
  friend class ResourceDiagram;

  int literal_of(int label) const { return label < literals_ ? label : charges_[label - literals_].literal; }
  /// By label. It may use `scratch`.
  const Cost* label_weights(std::span<const Cost> weights, int shift, std::vector<Cost>& scratch) const;
  void distances_to_end(const Cost* weights, std::vector<Cost>& distances) const;

  std::vector<Arc> arcs_;             // an arc leads to a state with a smaller number, whose own arcs come earlier
  std::vector<int> first_arc_{0, 0};  // by state
  std::vector<int> layer_ends_;
  int root_;  // -1 without any path
  int literals_;
  std::vector<Charge> charges_;
  std::vector<int> fixed_;
  Cost constant_;
};

}  // namespace mva::core
