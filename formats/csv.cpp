#include "formats/csv.hpp"

#include "base/text.hpp"

namespace mva::core {
namespace {

bool needs_apostrophe(std::string_view text) {
  return !text.empty() && (is_space(text[0]) || std::string_view("=+-@'").find(text[0]) != std::string_view::npos);
}

}  // namespace

std::string csv_text(std::string_view text) {
  if (text.empty()) return "";
  std::string cell = needs_apostrophe(text) ? "\"'" : "\"";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

std::string text_of_cell(std::string cell) {
  if (cell.starts_with('\'') && needs_apostrophe(std::string_view(cell).substr(1))) cell.erase(0, 1);
  return cell;
}

std::vector<CsvRow> read_csv(const Source& source) {
  const std::string& text = source.text;
  std::vector<CsvRow> rows;
  int line = 1;
  for (std::size_t at = 0; at < text.size();) {
    CsvRow row{line, {""}, false};
    for (bool quoted = false; at < text.size() && !row.complete; ++at) {
      const char c = text[at];
      line += c == '\n' ? 1 : 0;
      if (c == '"' && quoted && text[at + 1] == '"') {
        row.cells.back() += text[++at];
      } else if (c == '"' && (quoted || row.cells.back().empty())) {
        quoted = !quoted;
      } else if (c == ',' && !quoted) {
        row.cells.emplace_back();
      } else if (c == '\n' && !quoted) {
        row.complete = true;
      } else {
        row.cells.back() += c;
      }
    }
    if (!trim(join(row.cells, "")).empty()) rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace mva::core
