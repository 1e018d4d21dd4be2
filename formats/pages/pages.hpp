// Pages that need no network, and draw themselves from JSON.
#pragma once

#include <string>

namespace mva::core {

enum class Page { report, experiment };

/// The strings in `data` must come from json_string, which escapes '<', so that no name can end the script element. The
/// pages only ever use names as text.
std::string page_of(Page page, std::string_view data);

}  // namespace mva::core
