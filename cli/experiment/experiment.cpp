// Runs problems x algorithms x seeds, and skips what the logbook already has.
#include <fmt/core.h>

#include <set>

#include "algorithms/plan.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/experiment/attempt.hpp"
#include "cli/launch.hpp"
#include "runtime/communication/collectives.hpp"
#include "runtime/communication/launcher.hpp"

namespace mva::core {
namespace {

constexpr double kSecondsBetweenPages = 2;

/// An algorithm with settings of its own, written as NAME:KEY=VALUE:KEY=VALUE.
struct ComparedAlgorithm {
  std::string name;
  std::vector<Setting> settings;
};

void refuse_outputs(const std::vector<Setting>& settings) {
  for (const Setting& setting : settings) {
    if (is_output(setting.key))
      throw InputError(fmt::format("{}{} is for a single run, not an experiment", setting.origin, setting.key));
  }
}

ComparedAlgorithm read_compared(std::string_view text) {
  const std::vector<std::string_view> parts = split(trim(text), ':');
  const std::string algorithm = lower(parts[0]);
  ComparedAlgorithm compared{std::string(trim(text)), {{"algorithm", algorithm}}};
  for (const std::string_view part : std::span(parts).subspan(1)) {
    const std::size_t equals = part.find('=');
    if (equals == std::string_view::npos && compared.settings.back().key == "device") {
      compared.settings.back().value.append(":").append(part);
      continue;
    }
    std::string key(part.substr(0, equals));
    std::ranges::replace(key, '-', '_');
    if (equals == std::string_view::npos || key == "seed" || key == "algorithm")
      throw InputError(
          fmt::format("--algorithms: {} is not like NAME:KEY=VALUE, with a key other than seed", quote(text)));
    compared.settings.push_back({key, std::string(part.substr(equals + 1)), "", "--algorithms: "});
  }
  const Options options(compared.settings);
  for (const auto& given : options.parameters.given) {
    if (algorithm != "auto" && !algorithm_named(algorithm).takes(given.first) && !is_for_rows(given.first))
      throw InputError(unknown_option("--algorithms: unknown parameter " + quote(given.first), algorithm));
  }
  refuse_outputs(compared.settings);
  return compared;
}

struct Design {
  explicit Design(const Arguments& arguments, int ranks) : flags(arguments.settings), seeds(arguments.seeds) {
    const std::string list = arguments.algorithms.value_or(flags.algorithm);
    for (const std::string_view text : split(list, ',')) compareds.push_back(read_compared(text));
    std::map<std::string, std::string> shown;
    for (const Setting& setting : arguments.settings) {
      if (std::set<std::string>{"algorithm", "seed", "output", "report", "quiet", "json"}.contains(setting.key))
        continue;
      common.push_back(setting);
      shown[setting.key] = setting.value;
    }
    refuse_outputs(common);
    if (ranks > 1) shown["ranks"] = std::to_string(ranks);
    for (const auto& [key, value] : shown) options += fmt::format("{}{}={}", options.empty() ? "" : " ", key, value);
    csv = flags.output.empty() ? "experiment.csv" : flags.output;
    html =
        !flags.report.empty() ? flags.report : (csv.ends_with(".csv") ? csv.substr(0, csv.size() - 4) : csv) + ".html";
    if (same_file(csv, html)) throw InputError("--output and --report name the same file");
    for (const std::string& file : arguments.files) {
      if (same_file(file, csv) || same_file(file, html))
        throw InputError(fmt::format("the experiment would overwrite {}; choose another name", file));
    }
  }

  Options flags;
  std::int64_t seeds;
  std::vector<ComparedAlgorithm> compareds;
  std::vector<Setting> common;
  std::string options;  // those, as the logbook has them
  std::string csv;
  std::string html;
};

/// Collective. Rank 0 says whether a run follows.
bool another_run(bool follows) {
  if (!Launch::joined()) return follows;
  const std::unique_ptr<Transport> transport = Launch::another_transport();
  converse(*transport, [&](Collectives& all) { follows = all.broadcast(follows); });
  return follows;
}

class Experiment {
 public:
  explicit Experiment(const Design& design) : design_(design), logbook_(design.csv, print_warning) {
    check_writable(design.html);
  }

  /// Seed by seed, so that all algorithms have about as many runs at any time.
  void run_all(const std::vector<std::string>& files) {
    total_ = count(files) * design_.seeds * count(design_.compareds);
    for (std::int64_t seed = 0; seed < design_.seeds && !stopped_; ++seed) {
      for (const std::string& file : files) {
        for (const ComparedAlgorithm& compared : design_.compareds) run_one(file, compared, design_.flags.seed + seed);
      }
    }
    write_file(design_.html, logbook_.page());
    print(fmt::format("{} of {} runs{} are in {} and {}{}\n", done_, total_,
                      failed_ > 0 ? fmt::format(", of which {} failed,", failed_) : "", design_.csv, design_.html,
                      done_ < total_ ? "; the same command goes on" : ""));
  }

 private:
  void run_one(const std::string& file, const ComparedAlgorithm& compared, std::uint64_t seed) {
    const Entry run{printable(file), printable(compared.name), std::to_string(seed), printable(design_.options)};
    if (logbook_.is_done(run)) return static_cast<void>(++done_);
    stopped_ = stopped_ || stop_signalled();
    if (stopped_) return;
    std::vector<Setting> settings = design_.common;
    settings.insert(settings.end(), compared.settings.begin(), compared.settings.end());
    settings.push_back({"seed", run.seed});
    another_run(true);
    const auto [entry, warnings, stopped] = attempt(run, file, settings);
    for (const std::string& warning : warnings) {
      if (warned_.insert(warning).second) print_warning(warning);
    }
    stopped_ = stopped || (stop_signalled() && entry.status == Entry::kFailed);
    if (stopped_) return;
    logbook_.add(entry);
    ++done_;
    failed_ += entry.status == Entry::kFailed ? 1 : 0;
    if (!design_.flags.quiet) {
      print_note(fmt::format("{}/{}  {}  {}  seed {}: {} {}", done_, total_, run.problem, run.algorithm, seed,
                             entry.status, entry.cost + entry.error));
    }
    if (since_page_.seconds() < kSecondsBetweenPages + 20 * page_seconds_) return;
    since_page_.lap();
    write_file(design_.html, logbook_.page());
    page_seconds_ = since_page_.lap();
  }

  const Design& design_;
  Logbook logbook_;
  std::set<std::string> warned_;
  std::int64_t total_ = 0;
  std::int64_t done_ = 0;
  std::int64_t failed_ = 0;
  bool stopped_ = false;
  Stopwatch since_page_;
  double page_seconds_ = 0;
};

}  // namespace

int experiment(const Arguments& arguments, const RankInfo& rank_info) {
  if (rank_info.rank != 0) {
    while (another_run(false)) attempt({}, "", {});
    return 0;
  }
  try {
    const Design design(arguments, rank_info.ranks);
    if (!design.flags.independent) refuse_unjoined_copies(rank_info.ranks);
    Experiment(design).run_all(arguments.files);
  } catch (const LostPeer&) {
    throw;
  } catch (...) {
    another_run(false);
    throw;
  }
  another_run(false);
  return 0;
}

}  // namespace mva::core
