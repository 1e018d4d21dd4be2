// Reads it, and checks its settings before any run.
#include "runtime/experiments/compared_algorithm.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "algorithms/plan.hpp"
#include "base/text.hpp"
#include "mva/error.hpp"

namespace mva::core {

void refuse_outputs(const std::vector<Setting>& settings) {
  for (const Setting& setting : settings) {
    if (is_output(setting.key))
      throw InputError(fmt::format("{}{} is for a single run, not an experiment", setting.origin, setting.key));
  }
}

ComparedAlgorithm read_compared(std::string_view text, const std::string& origin) {
  const std::vector<std::string_view> parts = split(trim(text), ':');
  const std::string algorithm = lower(parts[0]);
  ComparedAlgorithm compared{std::string(trim(text)), {{"algorithm", algorithm}}};
  for (const std::string_view part : std::span(parts).subspan(1)) {
    const std::size_t equals = part.find('=');
    if (equals == std::string_view::npos && compared.settings.back().key == "device") {
      compared.settings.back().value.append(":").append(part);
      continue;
    }
    std::string key(part.substr(0, equals));
    std::ranges::replace(key, '-', '_');
    if (equals == std::string_view::npos || key == "seed" || key == "algorithm")
      throw InputError(fmt::format("{}{} is not like NAME:KEY=VALUE, with a key other than seed", origin, quote(text)));
    compared.settings.push_back({key, std::string(part.substr(equals + 1)), "", origin});
  }
  const Options options(compared.settings);
  for (const auto& given : options.parameters.given) {
    if (algorithm != "auto" && !algorithm_named(algorithm).takes(given.first) && !is_for_rows(given.first))
      throw InputError(unknown_option(origin + "unknown parameter " + quote(given.first), algorithm));
  }
  refuse_outputs(compared.settings);
  return compared;
}

}  // namespace mva::core
