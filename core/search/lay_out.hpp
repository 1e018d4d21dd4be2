// Reorders the axes of a level's table for the search; level.hpp says into what.
#pragma once

#include "search/level.hpp"

namespace mva::core::search {

/// `ceiling` is the level's.
void lay_out(Level::Term& term, int variable, Cost ceiling, Resources& resources);

}  // namespace mva::core::search
