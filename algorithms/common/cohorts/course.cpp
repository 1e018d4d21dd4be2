#include "algorithms/common/cohorts/course.hpp"

#include <algorithm>

#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core {

void Totals::merge(const Totals& other) {
  for (std::size_t chain = 0; chain < scores.size(); ++chain) scores[chain] += other.scores.at(chain);
  stirred += other.stirred;
  scale.merge(other.scale);
}

int packs_for(const Roster& roster, const AgentSetup& setup) {
  constexpr int kMostPacks = 16;
  if (roster.coloured) return 1;
  return setup.iterations() > 0 ? 2 : std::clamp(roster.workers, 2, kMostPacks);
}

Course Referee::open(const Totals& totals) {
  Course course;
  course.number = ++courses_;
  const auto least = std::min_element(totals.scores.begin(), totals.scores.end());
  // An equal one is taken too, to drift along a plateau.
  if (best_ < *least) return course;
  best_ = *least;
  course.best = static_cast<int>(least - totals.scores.begin());
  course.is_record = best_.exact() < record_;
  record_ = std::min(record_, best_.exact());
  unpublished_ = unpublished_ || course.is_record;
  return course;
}

void Referee::start_over(Course& course) {
  course.publish = true;
  best_ = {INT64_MAX, 0};
}

/// Handing every agent's values to rank 0 takes as long as dozens of sweeps.
void Referee::close(Course& course) {
  course.over = course.over || is_done();
  course.spell.salt = mix(key_, course.number);
  // The values that the chains start with are seldom worth it.
  course.publish = unpublished_ && (course.publish || (course.number > 1 && sweeps_ >= next_publishing_));
  if (course.publish) {
    unpublished_ = false;
    next_publishing_ = sweeps_ + std::min(sweeps_ + thresholds.publishing_sweeps / 8, thresholds.publishing_sweeps);
  }
  sweeps_ += course.spell.sweeps + 1;
}

}  // namespace mva::core
