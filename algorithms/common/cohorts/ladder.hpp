// The temperatures of a problem, and how much time each deserves.
//
// A first quick cooling, the survey, goes down evenly spaced rungs from far too hot to frozen, and counts how many
// variables still change on each. Later coolings spend their time where that number falls, since that is where the
// solution takes shape. So costs of very different sizes each get their turn, and none needs a setting.
#pragma once

#include "algorithms/common/cohorts/course.hpp"

namespace mva::core {

class Ladder {
 public:
  /// It is kept by the leader's cohort.
  static Ladder& of(const AgentSetup& setup, const moves::Scale& scale);
  Ladder(const Parameters& parameters, const moves::Scale& scale);

  bool is_surveyed() const { return !shares_.empty(); }
  /// Hears how the last spell of the survey went, and sets the next. Returns false if the survey is over.
  bool survey(const Totals& totals, Course& course);

  /// `done` is the share of a cooling, from 0 to 1.
  float temperature(double done) const;
  float coldest() const { return static_cast<float>(cold_); }
  moves::Leniency leniency(double tolerated, double pace) const;

 private:
  double rung(double place) const;

  moves::Scale scale_;
  double hot_;
  double cold_;
  std::vector<double> stirs_;  // by rung
  int asked_ = 0;
  std::vector<double> shares_;  // by rung: of a cooling, when it gets there
};

}  // namespace mva::core
