// Runs problems x algorithms x seeds, and skips what the logbook already has.
#include <fmt/core.h>

#include <set>

#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "cli/experiment/attempt.hpp"
#include "cli/launch.hpp"
#include "formats/experiments/figure.hpp"
#include "formats/experiments/logbook.hpp"
#include "formats/experiments/presentation.hpp"
#include "runtime/communication/collectives.hpp"
#include "runtime/communication/launcher.hpp"
#include "runtime/experiments/compared_algorithm.hpp"

namespace mva::core {
namespace {

constexpr double kSecondsBetweenPages = 2;

struct Design {
  explicit Design(const Arguments& arguments, int ranks)
      : flags(arguments.settings), seeds(arguments.seeds), figures(arguments.figures) {
    const std::string list = arguments.algorithms.value_or(flags.algorithm);
    for (const std::string_view text : split(list, ',')) compareds.push_back(read_compared(text, "--algorithms: "));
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
  std::string figures;  // their folder, if they are wanted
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
    if (!design.figures.empty()) make_folder(design.figures), check_writable(design.figures + "/cost-by-round.svg");
  }

  /// Seed by seed, so that all algorithms have about as many runs at any time.
  void run_all(const std::vector<std::string>& files) {
    total_ = count(files) * design_.seeds * count(design_.compareds);
    for (std::int64_t seed = 0; seed < design_.seeds && !stopped_; ++seed) {
      for (const std::string& file : files) {
        for (const ComparedAlgorithm& compared : design_.compareds) run_one(file, compared, design_.flags.seed + seed);
      }
    }
    const RunComparison comparison(logbook_.entries());
    write_file(design_.html, experiment_page(comparison));
    if (!design_.figures.empty()) {
      for (const auto& [file, svg] : draw_figures(comparison)) write_file(design_.figures + "/" + file, svg);
    }
    if (!logbook_.entries().empty()) print(means_as_text(comparison));
    print(fmt::format("{} of {} runs{} are in {} and {}{}\n", done_, total_,
                      failed_ > 0 ? fmt::format(", of which {} failed,", failed_) : "", design_.csv, design_.html,
                      done_ < total_ ? "; the same command goes on" : ""));
  }

 private:
  void run_one(const std::string& file, const ComparedAlgorithm& compared, std::uint64_t seed) {
    const Entry run{printable(file), printable(compared.name), std::to_string(seed), printable(design_.options)};
    if (logbook_.find(run) != nullptr) return static_cast<void>(++done_);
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
    write_file(design_.html, experiment_page(RunComparison(logbook_.entries())));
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
