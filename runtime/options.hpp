// Every option is declared once: in options.cpp, or as a parameter by its algorithm. Flags, configuration keys,
// the API, --help and the manual come from there.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/parameters.hpp"
#include "local_solvers/gibbs.hpp"
#include "model/reformulation.hpp"

namespace mva {
class LocalSolver;
}

namespace mva::core {

class OwnAlgorithm;

/// Local solvers that are given for one run, by name.
using OwnSolvers = std::map<std::string, std::shared_ptr<const LocalSolver>>;

/// An option as it was given.
struct Setting {
  std::string key;
  std::string value;
  std::string agent = {};   ///< empty: for the whole run
  std::string origin = {};  ///< put before an error about it, such as "config.yaml:3: "
  MVA_FIELDS(key, value, agent, origin)
};

enum class PoolAgents { within_ranks, off, all };

struct Options {
  Options() = default;
  /// Later settings win. Throws InputError on an unknown key or a bad value.
  explicit Options(std::vector<Setting> given, OwnSolvers own = {},
                   std::shared_ptr<const OwnAlgorithm> given_algorithm = nullptr);
  /// With this agent's overrides.
  Options for_agent(const std::string& name) const;
  /// Null unless `local_solver` is one of `own_solvers`.
  std::shared_ptr<const LocalSolver> own_solver() const;

  bool times_messages() const { return latency > 0 || delay > 0; }
  bool wants_alternatives() const { return solutions.value_or(1) != 1; }

  static constexpr int kAllOptimal = 0;
  static constexpr int kMostSolutions = 1000;

  std::vector<Setting> settings;
  OwnSolvers own_solvers;
  std::shared_ptr<const OwnAlgorithm> own_algorithm;  ///< `algorithm` may be its name
  std::string algorithm = "auto";
  std::string local_solver = "auto";
  bool eager = false;
  Reformulation reformulation = Reformulation::mva;
  std::string device = "auto";
  bool presolve = true;
  PoolAgents pool_agents = PoolAgents::within_ranks;
  bool places_by_work = false;
  double latency = 0;
  double delay = 0;
  double loss = 0;
  std::optional<int> threads;
  std::optional<double> time_limit;
  std::optional<double> gap;  ///< in percent
  bool soften = false;
  std::optional<int> solutions;  ///< or kAllOptimal
  std::optional<int> differ;
  std::optional<double> memory_limit;
  std::uint64_t seed = 0;
  Parameters parameters;  ///< of the algorithms
  GibbsSettings gibbs;
  std::string distribution;
  std::optional<int> partition;
  std::string warm_start;
  std::optional<Amount> change_cost;
  std::string output;
  std::string private_output;
  std::string trace;
  std::string history;
  std::string report;
  std::string key;
  double peer_timeout = 60;
  bool independent = false;
  bool json = false;
  bool quiet = false;
};

struct OptionSpec {
  enum class Kind { value, path, flag };

  std::string key;
  Kind kind;
  bool per_agent;
  std::string values;  ///< the choices, with | between them, or a word for what goes there
  std::string fallback;
  std::string help;
  std::function<void(Options&, const std::string&)> apply;

  std::string flag() const;
};

const std::vector<OptionSpec>& option_specs();
/// Throws InputError, suggesting the nearest key.
const OptionSpec& option_named(const std::string& key, std::string_view algorithm = "");
bool is_output(std::string_view key);
/// As the settings name it, unchecked; empty if they do not.
std::string algorithm_in(const std::vector<Setting>& settings);
/// Such as "x takes a (0 to 1) and b (A or B)"; empty if no algorithm has that name.
std::string parameters_of(std::string_view algorithm);
/// Adds those to the error about an unknown key.
std::string unknown_option(std::string message, std::string_view algorithm);
/// The algorithms that declare this parameter, as "a and b".
std::string takers_of(std::string_view key);
/// Throws InputError if messages are to be lost, and the algorithm needs them all.
void check_loss(const Options& options);
std::string_view name_of(Reformulation reformulation);

}  // namespace mva::core
