// A linear program that grows by columns or by rows, solved by COIN-OR's CLP.
//
// It computes in floating point, so its answers only propose: no bound may rest on them. The library is loaded at the
// first use, since it brings LAPACK and Fortran's runtime, which would slow the start of every run.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/index.hpp"

namespace mva::core {

/// Minimises over columns that are never negative, subject to equations and to the rows that are added.
class LinearProgram {
 public:
  static constexpr double kUnbounded = 1e30;
  struct Entry {
    int index;  ///< of a row in a column, or of a column in a row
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

  /// It must stay between these two. No column may appear twice.
  void add_row(double least, double most, std::span<const Entry> entries);
  /// Later rows move up.
  void remove_rows(std::span<const int> rows);

  enum class Status { optimal, unfinished, failed };
  /// Goes on from the last basis, for so many pivots at most.
  Status solve(int pivots);
  /// The same by the dual method, which suits new rows and bounds. It may fail once its objective passes `cutoff`.
  Status solve_dual(int pivots, double cutoff);
  /// Rows that were added since are basic.
  using Basis = std::vector<unsigned char>;
  Basis basis() const;
  void set_basis(Basis basis);

  // Of the last solve().
  double objective() const;
  std::span<const double> values() const;
  std::span<const double> duals() const;
  std::span<const double> reduced_costs() const;
  bool is_basic(int column) const;
  bool is_slack(int row) const;
  int pivots() const;
  /// Of all so far, in nanoseconds, roughly.
  double work() const { return work_; }

 private:
  void flush();
  void prepare(int pivots);
  Status conclude();

  std::shared_ptr<void> model_;
  int rows_;
  std::vector<double> costs_;
  std::vector<double> most_;
  // The columns that the library has yet to be given.
  std::vector<int> starts_{0};
  std::vector<int> new_rows_;
  std::vector<double> new_coefficients_;
  // The same for rows.
  std::vector<int> row_starts_{0};
  std::vector<int> new_columns_;
  std::vector<double> row_coefficients_;
  std::vector<double> row_least_;
  std::vector<double> row_most_;
  double work_ = 0;
};

}  // namespace mva::core
