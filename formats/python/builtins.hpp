#pragma once

#include "formats/python/object.hpp"

namespace mva::core::python {

using Builtin = Object (*)(const std::vector<Object>& arguments);

/// Throws, listing the functions that there are, if there is none of this name or it takes other arguments.
Builtin find_builtin(std::string_view name, std::size_t arguments, int line);

}  // namespace mva::core::python
