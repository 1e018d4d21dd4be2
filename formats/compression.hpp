#pragma once

#include <string>

#include "model/builder.hpp"

namespace mva::core {

/// Undoes gzip or xz, recognised by the first bytes; other content passes through.
std::string decompress(std::string bytes, Place place);
std::string gzip(std::string_view text);
std::string xz(std::string_view text);

}  // namespace mva::core
