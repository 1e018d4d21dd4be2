#pragma once

#include "run.hpp"
#include "text.hpp"

namespace mva::python {

/// What mva.Algorithm stands on.
void bind_algorithm(nb::module_& module, nb::class_<Run>& run);

}  // namespace mva::python
