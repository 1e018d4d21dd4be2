// pyDCOP's scenarios: agents that leave while a problem is being solved.
#pragma once

#include "formats/source.hpp"

namespace mva::core::pydcop {

struct Event {
  struct Agent {
    std::string name;
    Place place;
  };

  double seconds = 0;  ///< the delays before it
  std::vector<Agent> removed;
  std::vector<Agent> added;
};

/// The events that have actions. Throws InputError. `source` must outlive them.
std::vector<Event> read_scenario(const Source& source);

}  // namespace mva::core::pydcop
