#include "formats/experiments/student.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <map>

namespace mva::core {

double student_95(std::size_t degrees_of_freedom) {
  // In long doubles, Boost would work out its tables as the program starts.
  using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  thread_local std::map<std::size_t, double> known;
  const auto [place, is_new] = known.try_emplace(degrees_of_freedom);
  if (is_new)
    place->second = quantile(
        boost::math::students_t_distribution<double, InDoubles>(static_cast<double>(degrees_of_freedom)), 0.975);
  return place->second;
}

}  // namespace mva::core
