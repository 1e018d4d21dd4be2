// The CSV of an experiment: a row for each run. It holds all that is needed to go on, and to draw the page.
#pragma once

#include <map>

#include "base/log_file.hpp"
#include "model/problem.hpp"

namespace mva::core {

/// As text, so that costs keep all their digits.
struct Entry {
  // These four say which run it is.
  std::string problem;
  std::string algorithm;
  std::string seed;
  std::string options;

  std::string status = {};  ///< as in a result, or kFailed
  std::string stop_reason = {};
  std::string objective = {};
  std::string cost = {};
  std::string bound = {};
  std::string cycles = {};
  std::string wall = {};
  std::string simulated = {};
  std::string messages = {};
  std::string bytes = {};
  std::string error = {};
  std::string curve = {};  ///< JSON: the round, the seconds and the cost of each better solution
  MVA_FIELDS(problem, algorithm, seed, options, status, stop_reason, objective, cost, bound, cycles, wall, simulated,
             messages, bytes, error, curve)

  static constexpr std::string_view kFailed = "error";
};

class Logbook {
 public:
  /// Takes over the rows that the file has. Throws InputError, and leaves it alone, if it is anything else.
  Logbook(std::string path, const Warn& warn);

  /// A run that failed is not done, so it is tried again.
  bool is_done(const Entry& run) const;
  /// Takes the place of an earlier row of that run. Throws RunError.
  void add(Entry entry);
  std::string page() const;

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
