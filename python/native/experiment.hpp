#pragma once

#include "run.hpp"
#include "text.hpp"

namespace mva::python {

/// What mva.experiment shares with the command. A row is the list of its cells.
void bind_experiment(nb::module_& module, nb::class_<Run>& run);

}  // namespace mva::python
