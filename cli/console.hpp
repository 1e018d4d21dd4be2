// Results go to stdout, everything else to stderr: in whole lines and without colour, which suits mpirun and batch
// logs.
#pragma once

#include "runtime/run.hpp"

namespace mva::core {

/// Throws RunError if stdout does not take it.
void print(std::string_view text);
void print_note(std::string_view text);
void print_warning(const std::string& text);
void print_error(std::string_view text);

std::string summary_of(const Result& result, const Options& options);
std::string inspection_of(const Result& result);

}  // namespace mva::core
