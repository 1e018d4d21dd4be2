// What the runs of an experiment come to. A mean is over problems, of each problem's mean over seeds, so a problem
// counts once however many seeds it has. With one problem it is over seeds.
#pragma once

#include <map>
#include <span>

#include "formats/experiments/entry.hpp"

namespace mva::core {

struct MeanEstimate {
  double mean;    ///< NaN without a sample
  double margin;  ///< of the 95% confidence interval, by Student's t; NaN without two
  static MeanEstimate of(std::span<const double> samples);
};

class RunComparison {
 public:
  /// The entries must outlive it.
  explicit RunComparison(std::span<const Entry> entries);
  /// The same series on one of the problems.
  RunComparison on(const std::string& problem) const;

  struct Run {
    const Entry* entry;
    std::vector<CurvePoint> points;
  };
  /// An algorithm with one set of options.
  struct Series {
    std::string name;
    int style;                                          ///< its place among all
    std::map<std::string, std::vector<Run>> runs = {};  ///< by problem
  };
  const std::vector<Series>& series() const { return series_; }
  const std::vector<std::string>& problems() const { return problems_; }
  /// The options that all runs have.
  const std::string& common_options() const { return common_options_; }

  struct Summary {
    int runs = 0;
    int solved = 0;
    MeanEstimate cost;
    MeanEstimate distance;  ///< in percent of the best cost that any run has found for the problem
    std::array<MeanEstimate, kEfforts.size()> efforts;
  };
  Summary summary(const Series& series) const;
  /// Such as "the mean over 18 of 20 problems, ...".
  std::string basis() const;
  /// Of the costs as they are averaged. Where the problems differ in that, utilities count as negative costs.
  bool maximises() const { return maximises_; }

  /// The most that any of its runs has spent; NaN unless all of them have recorded that.
  double length(const Series& series, Effort effort) const { return most_spent(series, effort, true); }
  double last_improvement(const Series& series, Effort effort) const { return most_spent(series, effort, false); }
  /// The best cost so far, at each of these rising efforts. It is NaN until every run that counts has a solution. A run
  /// that has ended keeps its last cost.
  std::vector<MeanEstimate> curve(const Series& series, Effort effort, std::span<const double> at,
                                  bool as_distance) const;

 private:
  RunComparison() = default;
  void choose_problems();
  double most_spent(const Series& series, Effort effort, bool to_the_end) const;
  double measure(const Entry& entry, double cost, bool as_distance) const;
  /// `values` gives `size` numbers for a run.
  template <class Values>
  std::vector<MeanEstimate> average(const Series& series, std::size_t size, const Values& values) const;

  std::vector<Series> series_;
  std::vector<std::string> problems_;
  std::string common_options_;
  /// Of the problems that count: those that each series has solved, unless it has solved none. Otherwise a series would
  /// gain from failing on the dear ones.
  std::map<std::string, double> best_;
  bool maximises_ = false;
};

}  // namespace mva::core
