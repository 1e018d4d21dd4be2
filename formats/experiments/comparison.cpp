#include "formats/experiments/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "base/text.hpp"
#include "formats/experiments/student.hpp"

namespace mva::core {
namespace {

constexpr std::string_view kCodeOption = "code=";  // the digest of a Python algorithm

double number_in(const std::string& cell) {
  return parse_real(cell).value_or(NAN);
}

bool is_solved(const RunComparison::Run& run) {
  return !run.entry->cost.empty();
}

double spent(const Entry& entry, std::size_t effort) {
  return number_in(*std::array{&entry.cycles, &entry.wall, &entry.simulated, &entry.messages, &entry.nccc}[effort]);
}

/// By algorithm and options. A name has the options that tell it from others.
using SeriesNames = std::map<std::pair<std::string, std::string>, std::string>;

SeriesNames name_series(std::span<const Entry> entries, std::string& common) {
  SeriesNames names;
  for (const Entry& entry : entries) names[{entry.algorithm, entry.options}] = entry.algorithm;
  std::map<std::string_view, std::size_t> uses;
  std::map<std::string, std::set<std::string_view>> versions;  // by algorithm
  for (const auto& [key, name] : names) {
    for (const std::string_view word : split_words(key.second)) {
      if (word.starts_with(kCodeOption)) {
        versions[key.first].insert(word);
      } else {
        ++uses[word];
      }
    }
  }
  for (const auto& [word, number] : uses) {
    if (number == names.size()) common.append(common.empty() ? "" : " ").append(word);
  }
  for (auto& [key, name] : names) {
    std::vector<std::string> words;
    for (const std::string_view word : split_words(key.second)) {
      if (word.starts_with(kCodeOption) ? versions[key.first].size() > 1 : uses[word] != names.size())
        words.emplace_back(word);
    }
    if (!words.empty()) name += " (" + join(words, " ") + ")";
  }
  return names;
}

}  // namespace

MeanEstimate MeanEstimate::of(std::span<const double> samples) {
  const auto size = static_cast<double>(samples.size());
  const double mean = samples.empty() ? NAN : std::accumulate(samples.begin(), samples.end(), 0.0) / size;
  if (samples.size() < 2) return {mean, NAN};
  double squares = 0;
  for (const double sample : samples) squares += (sample - mean) * (sample - mean);
  return {mean, student_95(samples.size() - 1) * std::sqrt(squares / (size - 1) / size)};
}

RunComparison::RunComparison(std::span<const Entry> entries) {
  const SeriesNames names = name_series(entries, common_options_);
  std::set<std::string_view> seen;
  for (const Entry& entry : entries) {
    const std::string& name = names.at({entry.algorithm, entry.options});
    auto own = std::ranges::find(series_, name, &Series::name);
    if (own == series_.end()) own = series_.insert(own, {name, count(series_)});
    own->runs[entry.problem].push_back({&entry, entry.points().value_or(std::vector<CurvePoint>())});
    if (seen.insert(entry.problem).second) problems_.push_back(entry.problem);
  }
  choose_problems();
}

RunComparison RunComparison::on(const std::string& problem) const {
  RunComparison part;
  part.problems_ = {problem};
  for (const Series& all : series_) {
    if (all.runs.contains(problem)) part.series_.push_back({all.name, all.style, {{problem, all.runs.at(problem)}}});
  }
  part.choose_problems();
  return part;
}

void RunComparison::choose_problems() {
  std::map<std::string, std::size_t> solvers;
  std::set<std::string> minimised;
  std::size_t solving = 0;
  for (const Series& own : series_) {
    bool solves = false;
    for (const auto& [problem, runs] : own.runs) {
      if (std::ranges::none_of(runs, is_solved)) continue;
      solves = true;
      ++solvers[problem];
      for (const Run& run : runs) {
        if (!is_solved(run)) continue;
        const double cost = number_in(run.entry->cost);
        double& best = best_.try_emplace(problem, cost).first->second;
        best = run.entry->objective == "max" ? std::max(best, cost) : std::min(best, cost);
        if (run.entry->objective != "max") minimised.insert(problem);
      }
    }
    solving += solves ? 1 : 0;
  }
  std::erase_if(best_, [&](const auto& own) { return solvers[own.first] < solving; });
  maximises_ =
      !best_.empty() && std::ranges::none_of(best_, [&](const auto& own) { return minimised.contains(own.first); });
}

std::string RunComparison::basis() const {
  if (best_.empty()) return "no mean, since no problem has a solution from each algorithm";
  const std::string over = problems_.size() == 1 ? "seeds"
                           : best_.size() == problems_.size()
                               ? fmt::format("{} problems", best_.size())
                               : fmt::format("{}the {} of {} problems that each algorithm has solved",
                                             best_.size() == 1 ? "the seeds of " : "", best_.size(), problems_.size());
  return "the mean over " + over + ", with its 95% confidence interval";
}

double RunComparison::measure(const Entry& entry, double cost, bool as_distance) const {
  const double sign = entry.objective == "max" ? -1 : 1;
  const double best = best_.at(entry.problem);
  if (as_distance) return best == 0 ? NAN : 100 * sign * (cost - best) / std::abs(best) + 0.0;
  return maximises_ ? cost : sign * cost;
}

template <class Values>
std::vector<MeanEstimate> RunComparison::average(const Series& series, std::size_t size, const Values& values) const {
  std::vector<std::vector<double>> samples(size);
  const auto add_sample = [&](const std::vector<double>& own) {
    for (std::size_t at = 0; at < size; ++at) samples[at].push_back(own[at]);
  };
  for (const auto& [problem, runs] : series.runs) {
    if (!best_.contains(problem)) continue;
    const auto solved = static_cast<double>(std::ranges::count_if(runs, is_solved));
    std::vector<double> means(size);
    for (const Run& run : runs) {
      if (!is_solved(run)) continue;
      const std::vector<double> own = values(run);
      if (best_.size() == 1) add_sample(own);
      for (std::size_t at = 0; at < size; ++at) means[at] += own[at] / solved;
    }
    if (best_.size() > 1 && solved > 0) add_sample(means);
  }
  std::vector<MeanEstimate> estimates;
  estimates.reserve(size);
  for (const std::vector<double>& own : samples) estimates.push_back(MeanEstimate::of(own));
  return estimates;
}

RunComparison::Summary RunComparison::summary(const Series& series) const {
  const std::vector<MeanEstimate> all = average(series, 2 + kEfforts.size(), [&](const Run& run) {
    const double cost = number_in(run.entry->cost);
    std::vector<double> own{measure(*run.entry, cost, false), measure(*run.entry, cost, true)};
    for (std::size_t effort = 0; effort < kEfforts.size(); ++effort) own.push_back(spent(*run.entry, effort));
    return own;
  });
  Summary summary{0, 0, all[0], all[1], {}};
  std::copy(all.begin() + 2, all.end(), summary.efforts.begin());
  for (const auto& [problem, runs] : series.runs) {
    summary.runs += count(runs);
    summary.solved += static_cast<int>(std::ranges::count_if(runs, is_solved));
  }
  return summary;
}

double RunComparison::most_spent(const Series& series, Effort effort, bool to_the_end) const {
  const auto at = static_cast<std::size_t>(effort);
  double most = NAN;
  for (const auto& [problem, runs] : series.runs) {
    for (const Run& run : runs) {
      if (!best_.contains(problem) || !is_solved(run)) continue;
      if (run.points.empty() || std::isnan(run.points.back().efforts[at])) return NAN;
      most = std::fmax(most, std::fmax(run.points.back().efforts[at], to_the_end ? spent(*run.entry, at) : 0));
    }
  }
  return most;
}

std::vector<MeanEstimate> RunComparison::curve(const Series& series, Effort effort, std::span<const double> at,
                                               bool as_distance) const {
  return average(series, at.size(), [&](const Run& run) {
    std::vector<double> own;
    double cost = NAN;
    auto next = run.points.begin();
    for (const double limit : at) {
      for (; next != run.points.end() && next->efforts[static_cast<std::size_t>(effort)] <= limit * (1 + 1e-9); ++next)
        cost = next->cost;
      own.push_back(measure(*run.entry, cost, as_distance));
    }
    return own;
  });
}

}  // namespace mva::core
