// Numbered families of totals: `load` with 48 members declares `load_0` to `load_47`.
#pragma once

#include <map>
#include <string>

namespace mva::core::pydcop {

/// The number of members, by name.
using Families = std::map<std::string, int, std::less<>>;

std::string member_name(std::string_view family, std::int64_t index);

/// The same formula, in which `load[3]` is that member, and any other use of `load` is the tuple of all.
std::string spell_out(const Families& families, const std::string& formula);

}  // namespace mva::core::pydcop
