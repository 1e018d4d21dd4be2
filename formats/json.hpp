#pragma once

#include <nlohmann/json.hpp>

#include "formats/source.hpp"

namespace mva::core {

using Json = nlohmann::json;

/// Refuses duplicate keys and nesting past the limit. Throws InputError. A double loses digits, so `outer_reals` gets
/// the text of the outermost object's real numbers, by key.
Json parse_json(const Source& source, std::map<std::string, std::string>* outer_reals = nullptr);
/// Fails unless the document's "format" is one that this release reads.
void check_format(const Json& document, int newest, Place place);
Label label_of(const Json& value, Place place);

}  // namespace mva::core
