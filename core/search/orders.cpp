// Each candidate first peels off variables that can be eliminated exactly, which come last and cost a search nothing.
// The core that is left is ordered from the top by links to earlier variables, or from the bottom by least degree.
#include "search/orders.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "base/lists.hpp"
#include "base/random.hpp"

namespace mva::core::search {
namespace {

using Graph = std::vector<std::vector<int>>;

struct Recipe {
  double peeled_bits;  // of the largest bucket that is peeled off
  bool from_the_top;
};
constexpr std::array kRecipes{Recipe{14, false}, Recipe{0, true},   Recipe{14, true},
                              Recipe{36, false}, Recipe{19, false}, Recipe{9, true}};
constexpr int kCandidates = 18;
constexpr int kMostVariablesInAll = 4000;  // of all candidates

/// Variables by a score that changes, least first.
class Ranking {
 public:
  explicit Ranking(std::size_t variables) : scores_(variables) {}
  bool empty() const { return waiting_.empty(); }
  int first() const { return waiting_.begin()->second; }
  double score(int variable) const { return scores_[variable]; }
  bool remove(int variable) { return waiting_.erase({scores_[variable], variable}) > 0; }
  void add(int variable, double score) { waiting_.emplace(scores_[variable] = score, variable); }
  void change(int variable, double by) {
    if (remove(variable)) add(variable, scores_[variable] + by);
  }

 private:
  std::vector<double> scores_;
  std::set<std::pair<double, int>> waiting_;
};

/// By least fill, for as long as a bucket has at most `most_bits`. It leaves in `graph` what links the others then.
std::vector<int> peel(Graph& graph, const std::vector<int>& sizes, double most_bits, const std::vector<double>& noise,
                      const Stop& stop) {
  Ranking ranking(graph.size());
  std::vector<char> marked(graph.size());
  const auto rate = [&](int variable) {
    const std::vector<int>& near = graph[variable];
    ranking.remove(variable);
    double entries = sizes[variable];
    for (const int other : near) entries *= sizes[other];
    if (std::log2(entries) > most_bits) return;
    int missing = count(near) * (count(near) - 1);
    for (const int other : near) marked[other] = 1;
    for (const int other : near) {
      for (const int further : graph[other]) missing -= marked[further];
    }
    for (const int other : near) marked[other] = 0;
    ranking.add(variable, missing + 0.1 * std::log2(entries) + noise[variable]);
  };
  for (int variable = 0; variable < count(graph); ++variable) {
    stop.check();
    rate(variable);
  }
  std::vector<int> peeled;
  while (!ranking.empty()) {
    stop.check();
    const int variable = peeled.emplace_back(ranking.first());
    ranking.remove(variable);
    const std::vector<int> near = std::exchange(graph[variable], {});
    for (const int other : near) {
      std::vector<int> both;
      std::set_union(near.begin(), near.end(), graph[other].begin(), graph[other].end(), std::back_inserter(both));
      std::erase_if(both, [&](int v) { return v == other || v == variable; });
      graph[other] = std::move(both);
    }
    for (const int other : near) rate(other);
  }
  return peeled;
}

/// Takes `variables` in their order, and with each the rest of the block that holds the least of what is far ahead.
Order in_blocks(const std::vector<int>& variables, const Graph& blocks) {
  std::vector<int> place(variables.size());
  for (int at = 0; at < count(variables); ++at) place[variables[at]] = at;
  Graph blocks_of(variables.size());
  for (int block = 0; block < count(blocks); ++block) {
    for (const int variable : blocks[block]) blocks_of[variable].push_back(block);
  }
  Order order;
  std::vector<bool> placed(variables.size());
  std::vector<bool> used(blocks.size());
  for (const int variable : variables) {
    if (placed[variable]) continue;
    std::pair<double, int> best{INFINITY, 0};
    for (const int block : blocks_of[variable]) {
      double ahead = 0;
      for (const int other : blocks[block]) ahead += placed[other] ? 0 : place[other] - place[variable];
      best = std::min(best, {ahead, block});
    }
    used[order.blocks.emplace_back(best.second)] = true;
    std::vector<int> own = blocks[best.second];
    std::sort(own.begin(), own.end(), [&](int a, int b) { return place[a] < place[b]; });
    for (const int other : own) {
      if (!placed[other]) order.variables.push_back(other);
      placed[other] = true;
    }
  }
  for (int block = 0; block < count(blocks); ++block) {
    if (!used[block]) order.blocks.push_back(block);
  }
  return order;
}

}  // namespace

Orders::Orders(std::vector<int> sizes, std::span<const Shape> tables, std::vector<std::vector<int>> blocks)
    : sizes_(std::move(sizes)), neighbours_(sizes_.size()), blocks_(std::move(blocks)) {
  for (const Shape& shape : tables) {
    for (const Axis& a : shape) {
      for (const Axis& b : shape) {
        if (a.variable != b.variable) neighbours_[a.variable].push_back(b.variable);
      }
    }
  }
  for (std::vector<int>& near : neighbours_) {
    sort_unique(near);
  }
}

int Orders::candidates_for(int variables) {
  return std::clamp(kMostVariablesInAll / std::max(variables, 1), 1, kCandidates);
}

std::vector<int> Orders::by_least_fill(int number, double most_bits, const Stop& stop) const {
  Random random(number);
  std::vector<double> noise(sizes_.size());
  const double loudness = number == 0 ? 0 : std::exp2(number % 4);
  for (double& own : noise) own = loudness * random.unit();
  Graph filled = neighbours_;
  const std::vector<int> last_first = peel(filled, sizes_, most_bits, noise, stop);
  return last_first.size() == sizes_.size() ? std::vector(last_first.rbegin(), last_first.rend()) : std::vector<int>();
}

Order Orders::candidate(int number, const Stop& stop) const {
  const Recipe recipe = kRecipes[number % kRecipes.size()];
  Random random(number);
  std::vector<double> noise(sizes_.size());
  for (double& own : noise) own = number < count(kRecipes) ? 0 : 1.5 * random.unit();
  Graph filled = neighbours_;
  std::vector<int> last_first = peel(filled, sizes_, recipe.peeled_bits, noise, stop);

  // A link that peeling made stands for a table of bounds, which says less than a function.
  std::vector<bool> peeled(sizes_.size());
  for (const int variable : last_first) peeled[variable] = true;
  const auto weight = [&](int a, int b) {
    return std::binary_search(neighbours_[a].begin(), neighbours_[a].end(), b) ? 1 : 0.1;
  };
  Ranking core(sizes_.size());
  for (int variable = 0; variable < count(sizes_); ++variable) {
    double degree = noise[variable];
    for (const int other : filled[variable]) degree += weight(variable, other);
    if (!peeled[variable]) core.add(variable, recipe.from_the_top ? -degree : degree);
  }
  Order order;
  while (!core.empty()) {
    stop.check();
    const int variable = (recipe.from_the_top ? order.variables : last_first).emplace_back(core.first());
    core.remove(variable);
    for (const int other : filled[variable])
      core.change(other, (recipe.from_the_top ? -3 : -1) * weight(variable, other));
  }
  order.variables.insert(order.variables.end(), last_first.rbegin(), last_first.rend());
  return blocks_.empty() ? order : in_blocks(order.variables, blocks_);
}

}  // namespace mva::core::search
