#include "formats/experiments/logbook.hpp"

#include <fmt/core.h>

#include <filesystem>

#include <algorithm>

#include "base/files.hpp"
#include "base/text.hpp"
#include "formats/csv.hpp"

namespace mva::core {
namespace {

std::string line_of(const Entry& entry) {
  static const std::vector<std::string> kColumns = Entry::columns();
  std::vector<std::string> cells = entry.cells();
  for (std::size_t at = 0; at < cells.size(); ++at) {
    if (!Entry::is_numeric(kColumns[at])) cells[at] = csv_text(cells[at]);
  }
  return join(cells, ",") + "\n";
}

/// Returns what is wrong with the row, or nothing.
std::string read_entry(const CsvRow& row, const std::vector<std::string>& columns, Entry& entry) {
  if (row.cells.size() != columns.size())
    return fmt::format("it has {} cells, not {}", row.cells.size(), columns.size());
  std::vector<std::string> cells;
  for (const std::string& column : columns) {
    std::string& cell = cells.emplace_back(text_of_cell(row.cells[cells.size()]));
    if (Entry::is_numeric(column) || column == "curve" || column == "effort") cell = trim(cell);
    if (Entry::is_numeric(column) && !cell.empty() && !parse_real(cell))
      return fmt::format("its {} is no number", column);
  }
  entry = Entry::of(cells);
  if (entry.seed.ends_with(".0")) entry.seed.resize(entry.seed.size() - 2);  // as spreadsheets write it
  return entry.status != Entry::kFailed && !entry.points() ? "its curve is damaged" : "";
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
  std::vector<std::string> columns = Entry::columns();
  if (!rows.empty() && rows[0].cells.size() == Entry::kColumnsOfFirstRelease) columns.resize(rows[0].cells.size());
  if (!rows.empty() && rows[0].cells != columns)
    source.at(rows[0].line)
        .fail("this is not the file of an experiment, or its columns were changed; choose another --output");
  for (std::size_t at = 1; at < rows.size(); ++at) {
    Entry entry{};
    const std::string fault = read_entry(rows[at], columns, entry);
    if (fault.empty()) {
      place(std::move(entry));
    } else if (rows[at].complete || at + 1 < rows.size()) {
      source.at(rows[at].line).fail(fault + "; mend the row or remove it");
    }
  }
  // This also drops a row that was cut short, adds the columns that an earlier release lacked, and undoes what an
  // editor did to the encoding.
  rewrite();
}

void Logbook::rewrite() {
  std::string text = join(Entry::columns(), ",") + "\n";
  for (const Entry& entry : entries_) text += line_of(entry);
  write_file(path_, text);
  file_.open(path_, true);
}

const Entry* Logbook::find(const Entry& run) const {
  const auto found = places_.find(key_of(run));
  return found != places_.end() && entries_[found->second].status != Entry::kFailed ? &entries_[found->second]
                                                                                    : nullptr;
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

}  // namespace mva::core
