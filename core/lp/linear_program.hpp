// A linear program that grows by columns, solved by COIN-OR's CLP.
//
// It computes in floating point, so its answers only propose: no bound may rest on them. The library is loaded at the
// first use, since it brings LAPACK and Fortran's runtime, which would slow the start of every run.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/index.hpp"

namespace mva::core {

/// Minimises over columns that are never negative, subject to equations.
class LinearProgram {
 public:
  static constexpr double kUnbounded = 1e30;
  struct Entry {
    int row;
    double coefficient;
  };

  /// Throws RunError if the library is not installed.
  explicit LinearProgram(std::span<const double> right_sides);

  /// Returns its number. No row may appear twice.
  int add_column(double cost, double most, std::span<const Entry> entries);
  /// Later columns move up.
  void remove_columns(std::span<const int> columns);
  void set_cost(int column, double cost) { costs_[column] = cost; }
  void set_most(int column, double most) { most_[column] = most; }

  enum class Status { optimal, unfinished, failed };
  /// Goes on from the last basis, for so many pivots at most.
  Status solve(int pivots);

  // Of the last solve().
  double objective() const;
  std::span<const double> values() const;
  std::span<const double> duals() const;
  std::span<const double> reduced_costs() const;
  bool is_basic(int column) const;
  /// Of all so far, in nanoseconds, roughly.
  double work() const { return work_; }

 private:
  void flush();

  std::shared_ptr<void> model_;
  int rows_;
  std::vector<double> costs_;
  std::vector<double> most_;
  // The columns that the library has yet to be given.
  std::vector<int> starts_{0};
  std::vector<int> new_rows_;
  std::vector<double> new_coefficients_;
  double work_ = 0;
};

}  // namespace mva::core
