// A build tool: writes the man page, the bash completion and the table of options from their one declaration.
#include "base/files.hpp"
#include "cli/usage.hpp"

int main(int count, char** words) {
  using namespace mva::core;
  if (count != 2) return 2;
  const std::string folder = words[1];
  write_file(folder + "/mva-agent.1", manual_page());
  write_file(folder + "/mva-agent.bash", bash_completion());
  write_file(folder + "/options-table.md", options_table());
}
