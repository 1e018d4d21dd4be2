#pragma once

#include <nlohmann/json.hpp>

#include "formats/source.hpp"

namespace mva::core {

using Json = nlohmann::json;

/// Refuses duplicate keys and nesting past the limit. Throws InputError.
Json parse_json(const Source& source);
/// Fails unless the document's "format" is one that this release reads.
void check_format(const Json& document, int newest, Place place);
Label label_of(const Json& value, Place place);

}  // namespace mva::core
