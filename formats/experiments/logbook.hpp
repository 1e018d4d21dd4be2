// The CSV of an experiment: a row for each run. It holds all that is needed to go on, and to draw the page.
#pragma once

#include <map>

#include "base/log_file.hpp"
#include "formats/experiments/entry.hpp"
#include "model/problem.hpp"

namespace mva::core {

class Logbook {
 public:
  /// Takes over the rows that the file has. Throws InputError, and leaves it alone, if it is anything else.
  Logbook(std::string path, const Warn& warn);

  /// Null if that run is not done. One that failed is not, so it is tried again.
  const Entry* find(const Entry& run) const;
  /// Takes the place of an earlier row of that run. Throws RunError.
  void add(Entry entry);
  const std::vector<Entry>& entries() const { return entries_; }

 private:
  /// Returns whether it is of a new run.
  bool place(Entry entry);
  void rewrite();

  std::string path_;
  std::vector<Entry> entries_;
  std::map<std::vector<std::string>, std::size_t> places_;
  LogFile file_;
};

}  // namespace mva::core
