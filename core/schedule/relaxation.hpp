// Solves a linear model on some of its columns, with its rows and cuts added as they are broken.
//
// The library only proposes multipliers. For any, a solution costs at least the least reduced cost of each group plus
// the multipliers' worth of the rows' limits, and that is added up in integers.
#pragma once

#include "lp/linear_program.hpp"
#include "model/decimal.hpp"
#include "schedule/covers.hpp"

namespace mva::core::schedule {

class Relaxation {
 public:
  /// By column of the relaxation.
  using Allowed = std::vector<bool>;

  /// `columns` are the model's, in increasing order. The rows of `earlier` that bind come in at once.
  Relaxation(const LinearModel& model, std::vector<int> columns, Cost dearest, const Relaxation* earlier);

  const std::vector<int>& columns() const { return columns_; }
  /// Those of a group, as the first and the end.
  std::pair<int, int> columns_of(int group) const { return {firsts_[group], firsts_[group + 1]}; }

  /// Returns whether it has ended within so many pivots. It may end early once its value passes the cutoff.
  bool solve(const Allowed& allowed, int pivots, Cost cutoff);
  // Of the last solve().
  double value() const { return program_.objective() / cost_scale_; }
  std::span<const double> shares() const { return program_.values().first(columns_.size()); }

  struct Bound {
    Wide scaled = 0;
    std::vector<Wide> excess;  ///< by column: what taking it adds
    Cost cost() const;
    /// Roughly, in units of cost.
    double added_by(std::size_t column) const;
    /// Disallows each column that no solution below the cutoff takes.
    void narrow(Allowed& allowed, Cost cutoff) const;
  };
  /// On all solutions that take only allowed columns.
  Bound bound(const Allowed& allowed) const;

  /// These two return how many rows they have added.
  int add_broken_rows();
  int add_cuts(Random& random);
  /// Earlier bases no longer fit.
  void drop_slack_rows();
  LinearProgram::Basis basis() const { return program_.basis(); }
  void set_basis(LinearProgram::Basis basis) { program_.set_basis(std::move(basis)); }

 private:
  struct OwnRow {
    Row row;  // over the relaxation's columns
    double scale = 1;
    int origin = -1;  // among the model's rows, unless it is a cut
    bool active = false;
  };
  /// Unless no choice of the columns breaks it.
  bool take_row(const Row& row, int origin);
  void activate(int row);

  const LinearModel& model_;
  std::vector<int> columns_;
  std::vector<int> places_;  // by the model's column, or -1
  std::vector<int> firsts_;
  std::vector<OwnRow> rows_;
  std::vector<int> active_;
  double cost_scale_ = 1;
  LinearProgram program_;
};

}  // namespace mva::core::schedule
