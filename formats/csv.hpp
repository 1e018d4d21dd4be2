// Comma-separated values, after RFC 4180.
#pragma once

#include "formats/source.hpp"

namespace mva::core {

/// A cell that a spreadsheet shows as text: in quotes, and after an apostrophe if it could be taken for a formula.
std::string csv_text(std::string_view text);

struct CsvRow {
  int line;
  std::vector<std::string> cells;
  bool complete;  ///< it ends with its line; the last one may have been cut short
};

/// Blank lines are skipped.
std::vector<CsvRow> read_csv(const Source& source);
/// Takes off the apostrophe of csv_text.
std::string text_of_cell(std::string cell);

}  // namespace mva::core
