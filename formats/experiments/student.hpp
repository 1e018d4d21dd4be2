#pragma once

#include <cstddef>

namespace mva::core {

/// The quantile of Student's t for a two-sided interval of 95%.
double student_95(std::size_t degrees_of_freedom);

}  // namespace mva::core
