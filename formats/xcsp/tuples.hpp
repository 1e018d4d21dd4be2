#pragma once

#include "model/builder.hpp"

namespace mva::core::xcsp {

struct Tuples {
  int arity = 0;
  std::vector<std::int64_t> values;  ///< one tuple after another
  std::vector<Amount> costs;
};

/// Reads `5: 0 0 | 0 1 | 8: 1 1`, where a cost holds until the next one. With `fixed_cost`, the text has no costs.
/// `place` is where the text starts.
Tuples parse_tuples(std::string_view text, std::optional<Amount> fixed_cost, Place place);

}  // namespace mva::core::xcsp
