// An agent's nodes of the factor graph, and the latest messages on their edges.
//
// It has the nodes of its own variables, of its MVA table, and of the shared functions whose first agent it is. Costs
// are whole numbers in fine units, so sums do not depend on their order. What is forbidden costs more than all allowed
// costs together; that keeps every message finite, so it can be damped.
#pragma once

#include <deque>

#include "algorithms/common/neighbourhood.hpp"
#include "tables/marginals.hpp"

namespace mva::core::maxsum {

inline constexpr int kPenaltyBits = 52;

struct Units {
  int shift = 0;  ///< a cost of 1 is 2^shift fine units
  MVA_FIELDS(shift)

  Cost fine(Cost cost) const;
};

/// A new message keeps this share of the old one.
struct Damping {
  enum class By { both, vars, factors, none };
  double share;
  By by;
};

class Nodes {
 public:
  /// `local` are the functions of the MVA table. Each value gets a random preference below `noise`, in costs.
  Nodes(const AgentSetup& setup, const Neighbourhood& neighbours, std::span<const CostTable* const> local, Units units,
        double noise, Damping damping);

  /// Which nodes speak: variables with one factor, factors that have one variable or have heard something, or all.
  enum class Senders { leaves, informed, all };
  /// A variable's message is the sum of what its other factors say.
  void update_variables(Senders senders);
  /// A factor's is the least that it and its other variables can cost.
  void update_factors(Senders senders);
  /// For each interface variable, the value that its factors together like best.
  std::span<const Value> choose();

  /// The messages that go to a neighbour or come from it, one after another in the order of the file.
  enum class Way { to_factor, to_variable };
  bool sends(Way way, int neighbour) const { return !edges(way, neighbour, true).empty(); }
  bool receives(Way way, int neighbour) const { return !edges(way, neighbour, false).empty(); }
  void pack(Way way, int neighbour, std::vector<Cost>& costs) const;
  void unpack(Way way, int neighbour, std::span<const Cost> costs);

 private:
  struct Edge {
    std::size_t first;  // of its costs in the two lists of messages
    int size;
    bool damps_variable;
    bool damps_factor;
  };
  struct VariableNode {
    std::vector<Cost> noise;
    std::vector<Cost> belief;
    std::vector<Edge> edges;
  };
  struct FactorNode {
    Marginals marginals;
    std::size_t entries;
    std::vector<Edge> edges;  // one after another
  };
  struct Border {
    std::vector<Edge> own_variables;  // of the neighbour's factors
    std::vector<Edge> own_factors;
  };

  Edge add_edge(int size, bool travels, bool shared);
  void add_factor(const CostTable& function, bool shared, Units units, MemoryBudget& memory);
  const std::vector<Edge>& edges(Way way, int neighbour, bool outward) const {
    return (way == Way::to_factor) == outward ? borders_[neighbour].own_variables : borders_[neighbour].own_factors;
  }

  CheckCount& checks_;
  Damping damping_;
  std::vector<VariableNode> variables_;  // by own variable
  std::deque<FactorNode> factors_;
  std::vector<Border> borders_;  // by neighbour
  std::vector<Cost> to_factors_;
  std::vector<Cost> to_variables_;
  std::vector<Cost> fresh_;
  std::vector<Value> choice_;
};

}  // namespace mva::core::maxsum
