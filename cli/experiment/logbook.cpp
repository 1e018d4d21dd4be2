#include "cli/experiment/logbook.hpp"

#include <fmt/core.h>

#include <filesystem>

#include <algorithm>
#include <set>

#include "base/files.hpp"
#include "base/text.hpp"
#include "formats/csv.hpp"
#include "formats/pages/pages.hpp"

namespace mva::core {
namespace {

/// Calls `visit(column, cell)` for each column.
template <class Visit>
void for_each_cell(Entry& entry, Visit&& visit) {
  entry.fields([&](std::string_view list, auto&... cells) {
    const std::vector<std::string_view> names = split(list, ',');
    std::size_t at = 0;
    (visit(trim(names[at++]), cells), ...);
  });
}

std::vector<std::string> columns() {
  std::vector<std::string> names;
  Entry entry{};
  for_each_cell(entry, [&](std::string_view column, const std::string& /*cell*/) { names.emplace_back(column); });
  return names;
}

bool is_numeric(std::string_view column) {
  static const std::set<std::string_view> kNumeric{"seed", "cost",      "bound",    "cycles",
                                                   "wall", "simulated", "messages", "bytes"};
  return kNumeric.contains(column);
}

bool is_curve(std::string_view text) {
  if (text == "[]") return true;
  if (!text.starts_with("[[") || !text.ends_with("]]")) return false;
  const std::vector<std::string_view> words = split(text.substr(1, text.size() - 2), ',');
  for (std::size_t at = 0; at < words.size(); ++at) {
    std::string_view word = words[at];
    if ((at % 3 == 0 && !word.starts_with('[')) || (at % 3 == 2 && !word.ends_with(']'))) return false;
    word = word.substr(at % 3 == 0 ? 1 : 0, word.size() - (at % 3 == 1 ? 0 : 1));
    if (!parse_real(word)) return false;
  }
  return words.size() % 3 == 0;
}

std::string line_of(Entry entry) {
  std::vector<std::string> cells;
  for_each_cell(entry, [&](std::string_view column, const std::string& cell) {
    cells.push_back(is_numeric(column) ? cell : csv_text(cell));
  });
  return join(cells, ",") + "\n";
}

/// Returns what is wrong with the row, or nothing.
std::string read_entry(const CsvRow& row, Entry& entry) {
  if (row.cells.size() != columns().size())
    return fmt::format("it has {} cells, not {}", row.cells.size(), columns().size());
  std::string fault;
  std::size_t at = 0;
  for_each_cell(entry, [&](std::string_view column, std::string& cell) {
    cell = text_of_cell(row.cells[at++]);
    if (is_numeric(column) || column == "curve") cell = trim(cell);
    if (is_numeric(column) && !cell.empty() && !parse_real(cell)) fault = fmt::format("its {} is no number", column);
  });
  if (entry.seed.ends_with(".0")) entry.seed.resize(entry.seed.size() - 2);  // as spreadsheets write it
  if (entry.status != Entry::kFailed && !is_curve(entry.curve)) fault = "its curve is damaged";
  return fault;
}

std::vector<std::string> key_of(const Entry& entry) {
  return {entry.problem, entry.algorithm, entry.seed, entry.options};
}

}  // namespace

Logbook::Logbook(std::string path, const Warn& warn) : path_(std::move(path)) {
  check_writable(path_);
  std::error_code missing;
  const Source source =
      std::filesystem::file_size(path_, missing) > 0 && !missing ? Source::read(path_, warn) : Source{};
  std::vector<CsvRow> rows = read_csv(source);
  if (!rows.empty()) rows[0].cells.back() = trim(rows[0].cells.back());
  if (!rows.empty() && rows[0].cells != columns())
    source.at(rows[0].line)
        .fail("this is not the file of an experiment, or its columns were changed; choose another --output");
  for (std::size_t at = 1; at < rows.size(); ++at) {
    Entry entry{};
    const std::string fault = read_entry(rows[at], entry);
    if (fault.empty()) {
      place(std::move(entry));
    } else if (rows[at].complete || at + 1 < rows.size()) {
      source.at(rows[at].line).fail(fault + "; mend the row or remove it");
    }
  }
  // This also drops a row that was cut short, and undoes what an editor did to the encoding.
  rewrite();
}

void Logbook::rewrite() {
  std::string text = join(columns(), ",") + "\n";
  for (const Entry& entry : entries_) text += line_of(entry);
  write_file(path_, text);
  file_.open(path_, true);
}

bool Logbook::is_done(const Entry& run) const {
  const auto found = places_.find(key_of(run));
  return found != places_.end() && entries_[found->second].status != Entry::kFailed;
}

bool Logbook::place(Entry entry) {
  const auto [found, is_new] = places_.try_emplace(key_of(entry), entries_.size());
  (is_new ? entries_.emplace_back() : entries_[found->second]) = std::move(entry);
  return is_new;
}

void Logbook::add(Entry entry) {
  if (!place(std::move(entry))) return rewrite();
  file_.write(line_of(entries_.back()));
  if (const std::string error = file_.flush(); !error.empty()) throw RunError(error);
}

std::string Logbook::page() const {
  const auto json_list = [](std::vector<std::string> cells) {
    std::ranges::transform(cells, cells.begin(), json_string);
    return "[" + join(cells, ", ") + "]";
  };
  std::vector<std::string> rows;
  for (Entry entry : entries_) {
    std::vector<std::string> cells;
    for_each_cell(entry, [&](std::string_view /*column*/, const std::string& cell) { cells.push_back(cell); });
    rows.push_back(json_list(std::move(cells)));
  }
  return page_of(Page::experiment,
                 fmt::format(R"({{"columns": {}, "rows": [{}]}})", json_list(columns()), join(rows, ",\n")));
}

}  // namespace mva::core
