// The options, and how their values are read.
#include "runtime/options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "algorithms/own_algorithm.hpp"
#include "algorithms/plan.hpp"
#include "base/text.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

using Text = const std::string&;
using Units = std::map<std::string, double, std::less<>>;

const std::vector<std::string> kReformulations{"mva", "compilation", "decomposition"};

std::vector<std::string> algorithm_names() {
  std::vector<std::string> names{"auto"};
  for (const AlgorithmKind* kind : algorithm_kinds()) {
    if (!kind->internal) names.emplace_back(kind->name);
  }
  return names;
}

std::string choose(Text text, const std::vector<std::string>& choices) {
  return choices[parse_choice(text, choices)];
}

template <class Integer>
Integer whole(Text text, Integer least, Integer most) {
  return static_cast<Integer>(parse_whole(text, least, most));
}

double quantity(Text text, const Units& units, std::string_view example, bool may_be_zero = false) {
  const std::string word = lower(trim(text));
  const std::size_t end = word.find_last_of("0123456789.") + 1;
  const auto number = parse_real(word.substr(0, end));
  const auto unit = units.find(trim(std::string_view(word).substr(end)));
  if (!number || unit == units.end() || !(*number > 0 || (may_be_zero && *number == 0)) ||
      !std::isfinite(*number * unit->second)) {
    throw InputError(fmt::format("{} is not a positive amount such as {}", quote(text), example));
  }
  return *number * unit->second;
}

double seconds(Text text, bool may_be_zero = false) {
  return quantity(
      text,
      {{"", 1}, {"us", 1e-6}, {"ms", 1e-3}, {"s", 1}, {"sec", 1}, {"m", 60}, {"min", 60}, {"h", 3600}, {"d", 86400}},
      "30, 500ms, 10m or 2h", may_be_zero);
}

std::optional<double> time_limit(Text text) {
  const auto amount = Amount::parse(text);
  if (lower(trim(text)) == "none" || (amount && amount->kind == Amount::Kind::plus_infinity)) return std::nullopt;
  return seconds(text);
}

std::optional<double> gap(Text text) {
  if (lower(trim(text)) == "none") return std::nullopt;
  return quantity(text, {{"", 1}, {"%", 1}}, "5 or 0.1%", true);
}

Amount cost_of_change(Text text) {
  const auto amount = Amount::parse(trim(text));
  if (!amount || amount->kind != Amount::Kind::finite || amount->units < 0)
    throw InputError(fmt::format("{} is not a finite cost of 0 or more", quote(text)));
  return *amount;
}

double bytes(Text text) {
  Units units{{"", 1}, {"b", 1}};
  for (int power = 1; power <= 4; ++power) {
    const std::string prefix(1, " kmgt"[power]);
    units[prefix + "b"] = std::pow(1000, power);
    units[prefix] = units[prefix + "ib"] = std::pow(1024, power);
  }
  return quantity(text, units, "2GB or 512MiB");
}

bool truth(Text text) {
  const auto value = text == "1" || text == "0" ? text == "1" : parse_boolean(text);
  if (!value) throw InputError(fmt::format("{} is neither on (true) nor off (false)", quote(text)));
  return *value;
}

std::string device(Text text) {
  if (lower(text).starts_with("gpu:")) return fmt::format("gpu:{}", whole(text.substr(4), 0, 1023));
  return choose(text, {"auto", "cpu", "gpu"});
}

int solutions(Text text) {
  if (lower(trim(text)) == "all") return Options::kAllOptimal;
  try {
    return whole(text, 1, Options::kMostSolutions);
  } catch (const InputError& error) {
    throw InputError(std::string(error.what()) + ", nor 'all'");
  }
}

double chance(Text text) {
  const std::string_view word = trim(text);
  const bool in_percent = word.ends_with('%');
  const auto number = parse_real(trim(word.substr(0, word.size() - (in_percent ? 1 : 0))));
  if (!number || !(*number >= 0 && *number <= (in_percent ? 100 : 1)))
    throw InputError(fmt::format("{} is not a chance from 0 to 1, such as 0.05 or 5%", quote(text)));
  return in_percent ? *number / 100 : *number;
}

void set_algorithm(Options& options, Text text) {
  const bool is_own = options.own_algorithm && options.own_algorithm->name == text;
  options.algorithm = is_own ? text : choose(text, algorithm_names());
}

void set_local_solver(Options& options, Text text) {
  std::vector<std::string> names = local_solver_names();
  for (const auto& entry : options.own_solvers) names.push_back(entry.first);
  options.local_solver = choose(text, names);
}

void set_reformulation(Options& options, Text text) {
  options.reformulation = static_cast<Reformulation>(parse_choice(text, kReformulations));
}

OptionSpec spec_of(const Parameter& parameter) {
  return {std::string(parameter.key),
          OptionSpec::Kind::value,
          false,
          parameter.kind == Parameter::Kind::choice  ? std::string(parameter.choices)
          : parameter.kind == Parameter::Kind::whole ? "N"
                                                     : "X",
          parameter.fallback_text.empty() ? parameter.show(parameter.fallback) : std::string(parameter.fallback_text),
          fmt::format("{}, for {}", parameter.help, takers_of(parameter.key)),
          [&parameter](Options& options, Text text) {
            options.parameters.given[std::string(parameter.key)] = parameter.parse(text);
          }};
}

/// Puts the algorithms' parameters after the first option, which chooses the algorithm.
std::vector<OptionSpec> with_parameters(std::vector<OptionSpec> specs) {
  std::size_t at = 1;
  for (const AlgorithmKind* kind : algorithm_kinds()) {
    for (const Parameter& parameter : kind->parameters) {
      if (std::none_of(specs.begin(), specs.end(), [&](const OptionSpec& spec) { return spec.key == parameter.key; }))
        specs.insert(specs.begin() + static_cast<std::ptrdiff_t>(at++), spec_of(parameter));
    }
  }
  return specs;
}

/// `algorithm` is the one that will run, for errors.
void apply(const Setting& setting, Options& options, std::string_view algorithm) {
  std::string context = setting.origin;
  try {
    const OptionSpec& spec = option_named(setting.key, algorithm);
    const auto& kinds = algorithm_kinds();
    const bool its_own = std::ranges::any_of(
        kinds, [&](const AlgorithmKind* kind) { return kind->name == algorithm && kind->takes(spec.key); });
    const std::string takers = its_own ? std::string(algorithm) : takers_of(spec.key);
    context += spec.key + (takers.empty() ? "" : " of " + takers) + ": ";
    if (!setting.agent.empty() && !spec.per_agent)
      throw InputError("it is for the whole run, and cannot be set for one agent");
    if (spec.kind == OptionSpec::Kind::path && setting.value.empty()) throw InputError("the path is empty");
    spec.apply(options, setting.value);
  } catch (const InputError& error) {
    throw InputError(context + error.what());
  }
}

}  // namespace

const std::vector<OptionSpec>& option_specs() {
  using enum OptionSpec::Kind;
  // clang-format off
  static const std::vector<OptionSpec> specs = with_parameters({
    {"algorithm", value, false, join(algorithm_names(), "|"), "auto", "How agents coordinate",
     set_algorithm},
    {"local_solver", value, true, join(local_solver_names(), "|"), "auto", "What fills the rows of an MVA table",
     set_local_solver},
    {"table", value, true, "lazy|eager", "lazy", "Solve rows on demand, or all at the start",
     [](Options& o, Text t) { o.eager = choose(t, {"lazy", "eager"}) == "eager"; }},
    {"reformulation", value, false, join(kReformulations, "|"), "mva", "MVA, or one of the paper's baselines",
     set_reformulation},
    {"device", value, true, "auto|cpu|gpu|gpu:N", "auto", "Where large tables, batches and rows are worked on",
     [](Options& o, Text t) { o.device = device(t); }},
    {"shrink", value, false, "on|off", "on", "Remove and merge values and rows that cannot matter",
     [](Options& o, Text t) { o.presolve = truth(t); }},
    {"pool_agents", value, false, "auto|off|all", "auto", "Let auto solve the agents of one rank as one, or of all ranks",
     [](Options& o, Text t) {
       o.pool_agents = parse_boolean(t).value_or(true) ? static_cast<PoolAgents>(parse_choice(t, {"auto", "off", "all"})) : PoolAgents::off;
     }},
    {"placement", value, false, "order|work", "order", "Agents go to ranks in the order of the file, or by expected work",
     [](Options& o, Text t) { o.places_by_work = choose(t, {"order", "work"}) == "work"; }},
    {"latency", value, false, "TIME", "0", "Simulated time that each message between agents takes: 1ms",
     [](Options& o, Text t) { o.latency = seconds(t, true); }},
    {"delay", value, false, "TIME", "0", "Each message takes up to this much more simulated time, at random",
     [](Options& o, Text t) { o.delay = seconds(t, true); }},
    {"loss", value, false, "X", "0", "Chance that a message is lost: 0.05, 5%",
     [](Options& o, Text t) { o.loss = chance(t); }},
    {"threads", value, false, "N", "its share of the cores", "Threads per rank",
     [](Options& o, Text t) { o.threads = whole(t, 1, 4096); }},
    {"time_limit", value, false, "TIME", "none", "Stop with the best solution so far: 30, 500ms, 10m, 2h",
     [](Options& o, Text t) { o.time_limit = time_limit(t); }},
    {"gap", value, false, "PERCENT", "none", "Stop once the cost is proven to be this close to the optimum: 5, 0.1%",
     [](Options& o, Text t) { o.gap = gap(t); }},
    {"soften", flag, false, "", "", "If there is no solution, give the assignment that breaks the fewest constraints",
     [](Options& o, Text t) { o.soften = truth(t); }},
    {"solutions", value, false, "N|all", "", "List this many of the best solutions, or all optimal ones; at most 1000",
     [](Options& o, Text t) { o.solutions = solutions(t); }},
    {"differ", value, false, "N", "1", "Variables in which any two of those must differ",
     [](Options& o, Text t) { o.differ = whole(t, 1, INT32_MAX); }},
    {"memory_limit", value, false, "SIZE", "its share of the job's", "Memory per rank: 2GB, 512MiB",
     [](Options& o, Text t) { o.memory_limit = bytes(t); }},
    {"seed", value, false, "N", "0", "Seed of all sampling",
     [](Options& o, Text t) { o.seed = whole<std::int64_t>(t, 0, INT64_MAX); }},
    {"gibbs_chains", value, true, "N", "2", "Chains per row of the Gibbs local solver",
     [](Options& o, Text t) { o.gibbs.chains = whole(t, 1, 4096); }},
    {"gibbs_sweeps", value, true, "N", "by size", "Sweeps per chain",
     [](Options& o, Text t) { o.gibbs.sweeps = whole(t, 1, 10'000'000); }},
    {"distribution", path, false, "FILE", "", "A pyDCOP distribution file that gives variables owners",
     [](Options& o, Text t) { o.distribution = t; }},
    {"partition", value, false, "N", "one per rank; one under auto", "Agents for a problem that declares none",
     [](Options& o, Text t) { o.partition = whole(t, 1, 1'000'000); }},
    {"warm_start", path, false, "FILE", "", "Continue from an earlier result, or from what of it still fits",
     [](Options& o, Text t) { o.warm_start = t; }},
    {"change_cost", value, false, "C", "", "Add this for each variable that differs from the warm start",
     [](Options& o, Text t) { o.change_cost = cost_of_change(t); }},
    {"output", path, false, "FILE", "", "Save the result as JSON, also while it improves",
     [](Options& o, Text t) { o.output = t; }},
    {"private_output", path, false, "DIR", "", "Keep private values out of the result; each agent saves its own here",
     [](Options& o, Text t) { o.private_output = t; }},
    {"trace", path, false, "FILE", "", "Write every message of the algorithm as JSON Lines",
     [](Options& o, Text t) { o.trace = t; }},
    {"history", path, false, "FILE", "", "Write a line of CSV for each round or improvement",
     [](Options& o, Text t) { o.history = t; }},
    {"report", path, false, "FILE", "", "Write an HTML page about the run",
     [](Options& o, Text t) { o.report = t; }},
    {"key", path, false, "FILE", "", "The private key of a party that runs by itself",
     [](Options& o, Text t) { o.key = t; }},
    {"peer_timeout", value, false, "TIME", "60", "Give up when another rank or party is silent for this long",
     [](Options& o, Text t) { o.peer_timeout = seconds(t); }},
    {"independent", flag, false, "", "", "Allow copies that a launcher started without joining them",
     [](Options& o, Text t) { o.independent = truth(t); }},
    {"json", flag, false, "", "", "Print the JSON result instead of the summary",
     [](Options& o, Text t) { o.json = truth(t); }},
    {"quiet", flag, false, "", "", "Print no progress",
     [](Options& o, Text t) { o.quiet = truth(t); }},
  });
  // clang-format on
  return specs;
}

const OptionSpec& option_named(const std::string& key, std::string_view algorithm) {
  std::vector<std::string> keys;
  for (const OptionSpec& spec : option_specs()) {
    if (keys.emplace_back(spec.key) == key) return spec;
  }
  throw InputError(unknown_option(unknown("option", key, keys), algorithm));
}

bool is_output(std::string_view key) {
  return option_named(std::string(key)).kind == OptionSpec::Kind::path && key != "distribution" &&
         key != "warm_start" && key != "key";
}

std::string OptionSpec::flag() const {
  std::string text = "--" + key;
  std::replace(text.begin(), text.end(), '_', '-');
  return text;
}

std::string takers_of(std::string_view key) {
  std::vector<std::string> names;
  for (const AlgorithmKind* kind : algorithm_kinds()) {
    if (kind->takes(key) && !kind->internal) names.emplace_back(kind->name);
  }
  return list_of(names, "and");
}

std::string parameters_of(std::string_view algorithm) {
  for (const AlgorithmKind* kind : algorithm_kinds()) {
    if (kind->name != lower(trim(algorithm)) || kind->internal) continue;
    std::vector<std::string> keys;
    for (const Parameter& parameter : kind->parameters)
      keys.push_back(fmt::format("{} ({})", parameter.key, parameter.range()));
    return fmt::format("{} takes {}", kind->name, keys.empty() ? "no parameter" : list_of(keys, "and"));
  }
  return "";
}

std::string unknown_option(std::string message, std::string_view algorithm) {
  const std::string parameters = parameters_of(algorithm);
  return parameters.empty() ? message : message.append(message.ends_with('?') ? " " : "; ").append(parameters);
}

std::string algorithm_in(const std::vector<Setting>& settings) {
  const auto last =
      std::find_if(settings.rbegin(), settings.rend(), [](const Setting& s) { return s.key == "algorithm"; });
  return last == settings.rend() ? "" : lower(trim(last->value));
}

void check_loss(const Options& options) {
  if (options.loss == 0) return;
  if (options.algorithm.starts_with(OwnAlgorithm::kPrefix)) {
    if (options.own_algorithm->bears_loss) return;
    throw InputError(fmt::format("loss: {} needs every message; if it does not, its class must say bears_loss = True",
                                 options.algorithm));
  }
  std::vector<std::string> names;
  for (const AlgorithmKind* kind : algorithm_kinds()) {
    if (kind->bears_loss) names.emplace_back(kind->name);
  }
  if (std::ranges::count(names, options.algorithm) == 0)
    throw InputError(fmt::format("loss: {} needs every message; {} do not", options.algorithm, list_of(names, "and")));
}

std::string_view name_of(Reformulation reformulation) {
  return kReformulations[static_cast<std::size_t>(reformulation)];
}

Options::Options(std::vector<Setting> given, OwnSolvers own, std::shared_ptr<const OwnAlgorithm> given_algorithm)
    : settings(std::move(given)), own_solvers(std::move(own)), own_algorithm(std::move(given_algorithm)) {
  Options checked;
  checked.own_solvers = own_solvers;
  const std::string chosen = algorithm_in(settings);
  for (const Setting& setting : settings) apply(setting, setting.agent.empty() ? *this : checked, chosen);
  gibbs.annealing = {parameters[kStartTemperature], parameters[kEndTemperature]};
}

std::shared_ptr<const LocalSolver> Options::own_solver() const {
  const auto found = own_solvers.find(local_solver);
  return found == own_solvers.end() ? nullptr : found->second;
}

Options Options::for_agent(const std::string& name) const {
  Options own = *this;
  for (const Setting& setting : std::exchange(own.settings, {})) {
    if (setting.agent == name) apply(setting, own, algorithm);
  }
  return own;
}

}  // namespace mva::core
