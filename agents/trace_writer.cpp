#include "agents/trace_writer.hpp"

#include <fmt/core.h>

#include <cmath>

namespace mva::core {

std::string TraceWriter::show_number(double number) {
  if (number == std::floor(number) && std::abs(number) < 9e18) return std::to_string(static_cast<std::int64_t>(number));
  return fmt::format("{:.6g}", number);
}

}  // namespace mva::core
