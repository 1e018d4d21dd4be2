// Elimination without the costs: it predicts the exact size of every table, so orders can be compared before any is
// run.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "base/resources.hpp"
#include "tables/shape.hpp"

namespace mva::core {

class Sketch {
 public:
  /// An axis, with its classes as an index into a list that copies of the sketch share.
  struct Side {
    int variable;
    int partition;
  };
  using Scope = std::vector<Side>;

  Sketch(int variables, std::span<const Shape> tables);

  /// The axes of the sum of all tables that mention `variable`, by increasing variable.
  const Scope& scope(int variable) const { return scopes_[variable]; }
  int classes(Side side) const { return partitions_->axes[side.partition].classes; }
  /// The entries of that sum, and of what is left of it once `variable` is minimised out.
  double work(int variable) const;
  double result_size(int variable) const;
  Scope merged(const Scope& a, const Scope& b) const;

  void eliminate(int variable);
  /// Gives `variable` a value, which takes it out of every table.
  void fix(int variable);

 private:
  struct Partitions {
    std::vector<Axis> axes;
    std::map<std::vector<Value>, int> known;
    std::map<std::pair<int, int>, int> refinements;
    int intern(const Axis& axis);
    int refine(int a, int b);
  };
  void merge_into(Scope& out, const Scope& a, const Scope& b, int dropped) const;

  std::shared_ptr<Partitions> partitions_ = std::make_shared<Partitions>();
  std::vector<Scope> scopes_;
  Scope scratch_;
};

struct EliminationOrder {
  std::vector<int> variables;
  double work = 0;     ///< entries of all the sums
  double entries = 0;  ///< entries of all the results, which are kept for choosing values
  double largest = 0;
};

/// Tries greedy orders of `variables` for as long as a better one could repay the search. Gives up on an order once its
/// work passes `hopeless`; if all do, the result is incomplete and its work is above that.
EliminationOrder find_order(const Sketch& sketch, const std::vector<int>& variables, double hopeless, const Stop& stop);

}  // namespace mva::core
