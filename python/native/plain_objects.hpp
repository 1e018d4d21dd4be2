// Python's objects as the content of a message, and back. Both need the GIL.
#pragma once

#include "text.hpp"

namespace mva::python {

/// Throws TypeError for what is not plain data.
std::string content_of(nb::handle object);
/// Throws RunError on bytes that content_of did not make.
nb::object object_of(std::string_view content);

}  // namespace mva::python
