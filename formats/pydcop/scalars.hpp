// The Python values that YAML 1.1, as PyYAML reads it, gives to nodes.
#pragma once

#include "formats/python/object.hpp"
#include "formats/yaml.hpp"

namespace mva::core::pydcop {

/// Of a word without quotes: 9:00 is 540, 1_000 is 1000, and 1E1 is text.
python::Object bare_word(std::string_view text);
/// Warns of an octal number.
python::Object object_of(const YamlNode& node, const ProblemBuilder& builder);

}  // namespace mva::core::pydcop
