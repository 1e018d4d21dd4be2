#include "model/parties/party.hpp"

#include "base/text.hpp"

namespace mva::core {

int Agreement::number_of(std::string_view party, Place place) const {
  std::vector<std::string> names;
  for (const Member& member : parties) {
    if (names.emplace_back(member.name) == party) return count(names) - 1;
  }
  place.fail(unknown("party", party, names) + (names.empty() ? "; list it under 'parties' in " + file : ""));
}

}  // namespace mva::core
