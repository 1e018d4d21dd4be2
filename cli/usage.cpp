#include "cli/usage.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "generators/generators.hpp"
#include "runtime/options.hpp"

namespace mva::core {
namespace {

constexpr int kAny = 1 << 20;
constexpr std::string_view kSummary =
    "Solves distributed constraint optimization problems whose agents own many variables.";
constexpr std::string_view kFiles =
    "FILE is a configuration (YAML with a 'problem' key), a problem (XCSP 2.1, pyDCOP YAML, WCSP,\n"
    "CFN, UAI, CNF or WCNF, also as .gz or .xz), or a folder that 'split' wrote. Every option is also\n"
    "a configuration key (--time-limit is time_limit); a flag wins.\n";
constexpr std::string_view kExitStatus =
    "0 when a run ends with any status; 1 when verify finds a fault; 2 for bad usage or input;\n3 for a failure at run "
    "time.\n";
constexpr std::string_view kPydcop = R"(
  mva-agent pydcop [-t SECONDS] [--output FILE] solve -a ALGORITHM [-p NAME:VALUE]... [-d DISTRIBUTION]
      [-c value_change|cycle_change|period] [--period SECONDS] [--run_metrics CSV] [--end_metrics CSV]
      [-i INFINITY] [--seed N] FILE...
  mva-agent pydcop [-t SECONDS] [--output FILE] run -s SCENARIO [-k REPLICAS] [-r METHOD] [the same] FILE...

As in pyDCOP, each run draws its own seed, unless --seed is given. -v, --log, --mode, --delay and --uiport are
accepted, and change nothing.
)";

std::string help_of(const OptionSpec& spec) {
  return spec.help + (spec.fallback.empty() ? "" : " (default: " + spec.fallback + ")");
}

std::string entry(const std::string& name, const std::string& help) {
  return name.size() < 26 ? fmt::format("  {:<27}{}\n", name, help) : fmt::format("  {}\n{:29}{}\n", name, "", help);
}

std::string replaced(std::string_view text, char old, std::string_view with) {
  std::string result;
  for (const char c : text) result += c == old ? with : std::string_view(&c, 1);
  return result;
}

}  // namespace

const std::vector<Command>& commands() {
  static const std::vector<Command> all{
      {"solve", "FILE...", "Solve; the word 'solve' may be left out", 1, kAny, {"*"}},
      {"follow",
       "FILE... --changes FILE",
       "Solve, and again after each change; answers are lines of JSON",
       1,
       kAny,
       {"*"}},
      {"inspect", "FILE...", "Show the agents and what solving would do", 1, kAny, {"*"}},
      {"convert", "IN... OUT", "Write a problem as .xml, .yaml or .wcsp", 2, kAny, {"distribution", "partition"}},
      {"split",
       "FILE... DIR",
       "Write a public skeleton and one private file per agent",
       2,
       kAny,
       {"distribution", "partition", "independent"}},
      {"party",
       "AGREEMENT FILE",
       "Run one party's file; under mpirun, {party} in a path is each rank's own",
       2,
       2,
       {"*"}},
      {"keygen", "FILE", "Write a party's private key, and print the public one for the agreement", 1, 1, {}},
      {"verify", "PROBLEM... RESULT", "Re-price a result and list the constraints that it violates", 2, kAny, {}},
      {"generate", "KIND", "Write a seeded benchmark problem", 0, 0, {"seed", "output"}},
      {"experiment", "FILE...", "Run problems x algorithms x seeds into a CSV and a page", 1, kAny, {"*"}},
      {"pydcop", "... solve ...", "Take the arguments of pyDCOP's solve or run, and give its outputs", 0, kAny, {}},
      {"devices", "", "List the GPUs that each rank sees and would use", 0, 0, {}},
  };
  return all;
}

bool Command::takes(const std::string& key) const {
  return std::any_of(options.begin(), options.end(), [&](const std::string& own) { return own == "*" || own == key; });
}

std::string Command::usage() const {
  return std::string(trim(fmt::format("mva-agent {}{}{}", name == "solve" ? "" : name + " ", operands,
                                      options.empty() ? "" : " [OPTIONS]")));
}

std::string help_text(const Command& command) {
  std::string text = fmt::format("Usage: {}\n\n{}.\n", command.usage(), command.help);
  if (command.name == "solve") {
    text = fmt::format(
        "{}\n\nUsage: {}               all agents in this process\n       mpirun -np N {}  agents spread over N "
        "ranks\n\n{}\nCommands:\n",
        kSummary, command.usage(), command.usage(), kFiles);
    for (const Command& other : commands()) text += entry(other.name + " " + other.operands, other.help);
  }
  if (command.name == "generate") {
    text += "\nOptions:\n" + entry("--seed N", "(default: 0)") +
            entry("-o, --output FILE", ".xml, .yaml or .wcsp (default: XCSP on stdout)");
    for (const Generator& generator : generators()) {
      text += fmt::format("\n{}: {}\n", generator.name, generator.help);
      for (const GeneratorParameter& p : generator.parameters)
        text += entry("--" + p.name + (p.whole ? " N" : " X"), fmt::format("{} (default: {})", p.help, p.fallback));
    }
    return text;
  }
  if (command.name == "pydcop") return text + std::string(kPydcop);
  if (command.name == "experiment") {
    return text + "It goes on where it was stopped.\n\nOptions:\n" +
           entry("--algorithms LIST",
                 "Such as a,b:KEY=VALUE:KEY=VALUE, where any option is a key (default: --algorithm)") +
           entry("--seeds N", "Runs of each, with seeds from --seed on (default: 10)") +
           entry("-o, --output FILE", "The CSV (default: experiment.csv)") +
           entry("--report FILE", "The page (default: beside the CSV)") +
           entry("--figures DIR", "Also save the figures of the means here, as SVG") +
           "\nThe other options of 'mva-agent --help' apply to every run, but for those that name an output.\n";
  }
  text += command.options.empty() ? "" : "\nOptions:\n";
  if (command.name == "follow" || command.name == "party")
    text += entry("--changes FILE", "One change in JSON on each line; - is standard input");
  if (command.name == "split")
    text +=
        entry("--configuration FILE", "Also write one that solves the folder with the options given, which may be any");
  for (const OptionSpec& spec : option_specs()) {
    if (command.takes(spec.key)) text += entry(spec.flag() + " " + spec.values, help_of(spec));
  }
  if (command.name == "solve")
    text += entry("--help, --version", "Also: mva-agent COMMAND --help") + "\nExit status: " + std::string(kExitStatus);
  return text;
}

std::string manual_page() {
  const auto roff = [](std::string_view text) { return replaced(replaced(text, '-', "\\-"), '\'', "\\(aq"); };
  std::string text =
      ".TH MVA-AGENT 1\n.SH NAME\nmva-agent \\- solve distributed constraint optimization problems\n.SH SYNOPSIS\n";
  text += fmt::format("[mpirun \\-np N] {}\n.SH DESCRIPTION\n{}\n.PP\n{}.SH COMMANDS\n",
                      roff(commands().front().usage()), kSummary, roff(kFiles));
  for (const Command& command : commands())
    text += fmt::format(".TP\n.B {} {}\n{}.\n", command.name, command.operands, roff(command.help));
  text += ".SH OPTIONS\n";
  for (const OptionSpec& spec : option_specs())
    text += fmt::format(".TP\n.B {} {}\n{}.\n", roff(spec.flag()), spec.values, roff(help_of(spec)));
  return text + fmt::format(
                    ".SH EXIT STATUS\n{}.SH SEE ALSO\n.BR mpirun (1),\nand the manual and examples in share/doc/mva.\n",
                    kExitStatus);
}

std::string bash_completion() {
  std::vector<std::string> names;
  std::vector<std::string> flags{"--help", "--version", "--changes"};
  std::string cases;
  for (const Command& command : commands()) names.push_back(command.name);
  for (const OptionSpec& spec : option_specs()) {
    flags.push_back(spec.flag());
    if (spec.values.find('|') != std::string::npos)
      cases += fmt::format("    {}) words='{}' ;;\n", spec.flag(),
                           replaced(spec.values.substr(0, spec.values.find("|gpu:")), '|', " "));
  }
  std::vector<std::string> kinds;
  for (const Generator& generator : generators()) kinds.push_back(generator.name);
  return fmt::format(R"sh(# shellcheck shell=bash
_mva_agent() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=''
  case ${{COMP_WORDS[COMP_CWORD - 1]}} in
{}    generate) words='{}' ;;
    *) if [[ $word == -* ]]; then words='{}'; elif ((COMP_CWORD == 1)); then words="{} $(compgen -f -- "$word")"; fi ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -o filenames -F _mva_agent mva-agent
)sh",
                     cases, join(kinds, " "), join(flags, " "), join(names, " "));
}

std::string options_table() {
  std::string text = "| key | values | default | per agent | meaning |\n| --- | --- | --- | --- | --- |\n";
  for (const OptionSpec& spec : option_specs()) {
    text += fmt::format("| `{}` | {} | {} | {} | {} |\n", spec.key,
                        spec.values.empty() ? "true, false" : replaced(spec.values, '|', ", "), spec.fallback,
                        spec.per_agent ? "yes" : "", spec.help);
  }
  return text;
}

}  // namespace mva::core
