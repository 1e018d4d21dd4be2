#include "cli/pydcop/request.hpp"

#include <fmt/core.h>

#include <cmath>
#include <random>

#include "algorithms/plan.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "mva/error.hpp"

namespace mva::core::pydcop {
namespace {

using Words = std::span<const std::string>;
/// By long name: its letter, if it has one. Every option takes a value.
using Flags = std::map<std::string, char>;
/// By long name: its values, in order.
using Given = std::map<std::string, std::vector<std::string>>;

const Flags kBeforeCommand{{"--timeout", 't'}, {"--strict_timeout", 0}, {"--output", 0},
                           {"--verbose", 'v'}, {"--verbosity", 0},      {"--log", 0}};
const Flags kOfSolve{{"--algo", 'a'},       {"--algo_params", 'p'}, {"--distribution", 'd'}, {"--mode", 'm'},
                     {"--collect_on", 'c'}, {"--period", 0},        {"--run_metrics", 0},    {"--end_metrics", 0},
                     {"--infinity", 'i'},   {"--delay", 0},         {"--uiport", 0},         {"--seed", 0}};
const Flags kOfRun = [] {
  Flags flags = kOfSolve;
  flags.insert({{"--scenario", 's'}, {"--ktarget", 'k'}, {"--replication_method", 'r'}});
  return flags;
}();
const std::vector<std::string> kMethods{"oneagent",       "adhoc",        "ilp_fgdp",       "ilp_compref",
                                        "ilp_compref_fg", "oilp_cgdp",    "gh_cgdp",        "heur_comhost",
                                        "gh_secp_cgdp",   "gh_secp_fgdp", "oilp_secp_cgdp", "oilp_secp_fgdp"};
const std::map<std::string, std::string> kNearestCommands{
    {"batch", "mva-agent experiment"},   {"consolidate", "mva-agent experiment"},   {"generate", "mva-agent generate"},
    {"graph", "mva-agent inspect"},      {"distribute", "mva-agent split"},         {"replica_dist", "mva-agent split"},
    {"agent", "mpirun -np N mva-agent"}, {"orchestrator", "mpirun -np N mva-agent"}};

bool is_flag(const std::string& word) {
  return word.size() > 1 && word[0] == '-' && !parse_real(word);
}

/// Like Python's argparse, it takes the start of a long name for the name.
std::string flag_named(const std::string& name, const Flags& flags) {
  std::vector<std::string> all;
  std::vector<std::string> begun;
  for (const auto& [flag, letter] : flags) {
    if (flag == name || name == std::string{'-', letter}) return flag;
    if (all.emplace_back(flag).starts_with(name) && (begun.empty() || !name.starts_with("--v"))) begun.push_back(flag);
  }
  if (begun.size() == 1) return begun[0];
  if (begun.size() > 1) throw InputError(fmt::format("{} could be {}", quote(name), list_of(begun, "or")));
  if (&flags != &kBeforeCommand && (kBeforeCommand.contains(name) || name == "-t" || name == "-v"))
    throw InputError(fmt::format("{} goes before '{}'", name, &flags == &kOfRun ? "run" : "solve"));
  throw InputError(unknown("option", name, all));
}

/// Takes one option with its values off `words`.
void take_option(Words& words, const Flags& flags, Given& given) {
  const auto take = [&] { return std::exchange(words, words.subspan(1))[0]; };
  const std::string word = take();
  const std::size_t end = word.starts_with("--") ? word.find('=') : 2;
  const std::string flag = flag_named(word.substr(0, end), flags);
  if (end < word.size()) return given[flag].push_back(word.substr(word[end] == '=' ? end + 1 : end));
  if (words.empty() || is_flag(words[0])) throw InputError(flag + " needs a value");
  given[flag].push_back(take());
  // Release 0.1.1 takes several parameters after one -p.
  while (flag == "--algo_params" && !words.empty() && !is_flag(words[0]) && words[0].find(':') != std::string::npos &&
         !exists(words[0]))
    given[flag].push_back(take());
}

std::string take_command(Words& words) {
  if (words.empty())
    throw InputError("usage: mva-agent pydcop [-t SECONDS] solve -a ALGORITHM FILE...; see 'mva-agent pydcop --help'");
  if (const auto found = kNearestCommands.find(words[0]); found != kNearestCommands.end())
    throw InputError(
        fmt::format("pyDCOP's command {} is not here; the nearest is '{}'", quote(words[0]), found->second));
  if (words[0] != "solve" && words[0] != "run") throw InputError(unknown("command", words[0], {"solve", "run"}));
  return std::exchange(words, words.subspan(1))[0];
}

/// The names of pyDCOP's variants contain those of ours, or end like them.
const AlgorithmKind* algorithm_for(const std::string& name) {
  if (name == "auto") return nullptr;
  std::vector<std::string> ours;
  std::string near;
  for (const AlgorithmKind* kind : algorithm_kinds()) {
    if (kind->internal) continue;
    if (kind->name == name) return kind;
    const std::string& own = ours.emplace_back(kind->name);
    if ((name.find(own) != std::string::npos || (name.size() > 2 && own.ends_with(name))) && own.size() > near.size())
      near = own;
  }
  throw InputError(near.empty()
                       ? unknown("algorithm", name, ours)
                       : fmt::format("the algorithm {} is not here; the nearest is {}", quote(name), quote(near)));
}

double number_for(const std::string& flag, const std::string& text, bool may_be_zero) {
  const double number = parse_real(text).value_or(NAN);
  if (std::isfinite(number) && (number > 0 || (may_be_zero && number == 0))) return number;
  throw InputError(fmt::format("{}: {} is not a number of seconds", flag, quote(text)));
}

int choice_for(const std::string& flag, const std::string& text, const std::vector<std::string>& choices) {
  const auto found = std::ranges::find(choices, text);
  if (found == choices.end()) throw InputError(flag + ": " + unknown("value", text, choices));
  return static_cast<int>(found - choices.begin());
}

void read_algorithm(Given& given, Request& request) {
  const std::string& name = given["--algo"].back();
  const AlgorithmKind* kind = algorithm_for(name);
  request.settings.push_back({"algorithm", name});
  for (const std::string& parameter : given["--algo_params"]) {
    const std::size_t colon = parameter.find(':');
    if (colon == std::string::npos)
      throw InputError(unknown_option(fmt::format("-p: {} is not like NAME:VALUE", quote(parameter)), name));
    const std::string key = parameter.substr(0, colon);
    if (key == "infinity") {  // release 0.1.1 takes it here too
      given["--infinity"].push_back(parameter.substr(colon + 1));
    } else if (kind != nullptr && kind->takes(key)) {
      request.settings.push_back({key, parameter.substr(colon + 1)});
    } else {
      throw InputError(unknown_option("unknown parameter " + quote(key), name));
    }
  }
}

void read_option(const std::string& flag, const std::string& value, Request& request) {
  if (flag.ends_with("timeout") && number_for(flag, value, true) > 0) request.settings.push_back({"time_limit", value});
  if (flag == "--output") request.output = value;
  if (flag == "--run_metrics") request.run_metrics = value;
  if (flag == "--end_metrics") request.end_metrics = value;
  if (flag == "--seed") request.settings.push_back({"seed", value});
  if (flag == "--scenario") request.scenario = value;
  if (flag == "--replication_method") choice_for(flag, value, {"dist_ucs_hostingcosts", "dist_ucs"});
  if (flag == "--ktarget") {
    const std::int64_t replicas = parse_integer(value).value_or(0);
    if (replicas < 1) throw InputError(fmt::format("{}: {} is not a whole number from 1", flag, quote(value)));
    request.replicas = static_cast<int>(std::min<std::int64_t>(replicas, INT32_MAX));
  }
  if (flag == "--mode") choice_for(flag, value, {"thread", "process"});
  if (flag == "--period") request.period = number_for(flag, value, false);
  if (flag == "--collect_on")
    request.collect = static_cast<Collect>(choice_for(flag, value, {"value_change", "cycle_change", "period"}));
  if (flag == "--infinity") {
    if (std::isnan(parse_real(value).value_or(NAN)))
      throw InputError(fmt::format("{}: {} is not a number", flag, quote(value)));
    request.infinity = Decimal::parse(value);
  }
  if (flag == "--distribution" && std::ranges::find(kMethods, value) == kMethods.end()) {
    if (!exists(value) && value.find_first_of("./") == std::string::npos)
      throw InputError(unknown("distribution", value, kMethods));
    request.settings.push_back({"distribution", value});
  }
}

}  // namespace

Request read_request(const std::vector<std::string>& words) {
  Request request;
  Given given;
  Words left = words;
  while (!left.empty() && is_flag(left[0])) take_option(left, kBeforeCommand, given);
  const std::string command = take_command(left);
  for (bool only_files = false; !left.empty();) {
    if (!only_files && is_flag(left[0]) && left[0] != "--") {
      take_option(left, command == "run" ? kOfRun : kOfSolve, given);
      continue;
    }
    if (left[0] != "--" || std::exchange(only_files, true)) request.files.push_back(left[0]);
    left = left.subspan(1);
  }
  // Scripts repeat a command to get different runs.
  request.settings.push_back({"seed", std::to_string(std::random_device()())});
  if (!given.contains("--algo")) throw InputError(command + " needs an algorithm: -a or --algo");
  read_algorithm(given, request);
  if (request.files.empty()) throw InputError(command + " needs a problem file");
  if (command == "run" && (!given.contains("--scenario") || given["--scenario"].back().empty()))
    throw InputError("run needs a scenario: -s or --scenario");
  // pyDCOP looks at --timeout only without the other.
  if (const auto strict = given.find("--strict_timeout");
      strict != given.end() && number_for(strict->first, strict->second.back(), true) > 0)
    given.erase("--timeout");
  for (const auto& [flag, values] : given) {
    if (!values.empty()) read_option(flag, values.back(), request);
  }
  if (given.contains("--period") && request.collect != Collect::period)
    throw InputError("--period needs --collect_on period");
  return request;
}

}  // namespace mva::core::pydcop
