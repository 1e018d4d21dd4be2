// The paper's two baselines. Each makes a problem in which an agent has one variable, for the same algorithms to solve.
#pragma once

#include "base/resources.hpp"
#include "model/subproblem.hpp"

namespace mva::core {

enum class Reformulation { mva, compilation, decomposition };

/// The problem as the agents get it, and the way back to the original variables.
class Reformulated {
 public:
  /// Under Compilation, throws RunError if the result would not fit the memory. Compiling heeds the stop of
  /// `resources`, and the rest `stop`.
  Reformulated(const TableView& view, Reformulation kind, Resources& resources, const Stop& stop = Stop());

  Decomposed& decomposed() { return decomposed_; }
  std::vector<Value> to_original(std::vector<Value> values) const;
  /// `values` must be a solution. Auxiliary variables that do not matter yet get kNoValue.
  std::vector<Value> from_original(std::vector<Value> values) const;

 private:
  /// An agent's feasible local solutions, which become the values of its one variable.
  struct Compiled {
    std::vector<int> variables;
    std::vector<Value> solutions;  // one after another
    std::vector<Cost> costs;
  };
  void compile(const Problem& original, Resources& resources);
  static Compiled enumerate(const Part& part, const std::string& agent, Resources& resources);
  CostTable compile_shared(const Problem& original, const Function& function, Resources& resources);

  Decomposed decomposed_;
  std::vector<Compiled> compiled_;
  std::vector<CostTable> definitions_;  // of the auxiliary variables, under Compilation
  std::vector<MemoryBudget::Lease> leases_;
  std::size_t original_count_;
};

}  // namespace mva::core
