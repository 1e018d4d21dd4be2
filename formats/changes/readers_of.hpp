// Which names an entry of a pyDCOP file reads, and the entry without the terms that some variables add to its sums.
#pragma once

#include "formats/changes/nodes.hpp"

namespace mva::core::pydcop {

/// `entry` is a constraint, or a variable with its cost function. Without parsing a formula, this lists all that it may
/// read, and more.
void for_each_word(const YamlNode& entry, const std::function<void(std::string_view)>& visit);
/// Only what it reads, and Python's own names.
std::vector<std::string> names_read(const YamlNode& entry);

using NameTest = std::function<bool(const std::string&)>;

/// A term that reads only variables that are gone becomes 0, and such a task is left out. A sum is a list in `sum()`,
/// or several terms of variables with + and - between them, unless it is the plain difference of two.
const YamlNode& without_terms(const YamlNode& entry, const NameTest& is_variable, const NameTest& is_gone,
                              Nodes& nodes);

}  // namespace mva::core::pydcop
