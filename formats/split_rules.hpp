// An agent's clauses and resources in its file of a split folder.
#pragma once

#include "formats/json.hpp"
#include "model/sums/share.hpp"

namespace mva::core {

Json rules_to_json(const SumShare& share);
/// The share must have its nodes. Returns false if a rule does not fit them; may throw as the JSON library does.
bool read_rules(const Json& rules, SumShare& share);

}  // namespace mva::core
