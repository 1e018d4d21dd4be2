// The commands, and every text that lists them and the options.
#pragma once

#include <string>
#include <vector>

namespace mva::core {

struct Command {
  std::string name;
  std::string operands;
  std::string help;
  int least_files;
  int most_files;
  std::vector<std::string> options;  ///< "*" for all

  bool takes(const std::string& key) const;
  std::string usage() const;
};

/// The first, solve, is the default.
const std::vector<Command>& commands();

std::string help_text(const Command& command);
std::string manual_page();
std::string bash_completion();
/// The table in docs/options.md.
std::string options_table();

}  // namespace mva::core
