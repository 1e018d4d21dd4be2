// Variable neighbourhood search in a portfolio (Ouali and others 2020). It frees some connected variables around a
// function that costs something, and searches them briefly under soft arc consistency. Each rank draws its own.
#include "base/lists.hpp"
#include "base/random.hpp"
#include "base/thresholds.hpp"
#include "local_solvers/engines/local_engine.hpp"

namespace mva::core::engines {
namespace {

constexpr double kFirstSize = 8;
constexpr double kGrowth = 1.04;     // of the size, after a search that ended in time
constexpr double kPatience = 1.003;  // its time grows so after each that gained nothing

class NeighbourhoodEngine final : public LocalEngine {
 public:
  explicit NeighbourhoodEngine(Setup& setup)
      : LocalEngine(setup, Scope::whole), problem_(setup.problem), random_(setup.team.rank) {}

  /// While it gains, and no proof is near.
  double share(const PortfolioState& state) const override {
    if (!state.solved) return 0;
    const double lately = seconds_ < 2 * gained_at_ + 2 * thresholds.neighbourhood_seconds ? 2 : gained_at_ / seconds_;
    return std::max(std::min(lately, 4 * distance_to_proof(state)), kShareOfHopeless);
  }

  void work(double seconds) override {
    const Stopwatch watch;
    if (by_.empty()) lay_out();
    start_from(setup_.incumbent.values());
    start_from(setup_.offered);
    const Cost before = cost_;
    while (!values_.empty() && cost_ > 0) {
      move();
      if (watch.seconds() >= seconds) break;
    }
    has_gained_ = cost_ < before;
  }

  void write(Report& report) override { report.gained = std::exchange(has_gained_, false); }

  void hear(std::vector<Report>& all, const StepResult& /*merged*/) override {
    if (std::ranges::any_of(all, &Report::gained)) gained_at_ = seconds_;
  }

 private:
  void lay_out() {
    functions_of_ = Lists<int>::gather(count(problem_.sizes), [&](auto&& list) {
      for (int f = 0; f < count(problem_.functions); ++f) {
        for (const int variable : problem_.functions[f].scope) list(variable, f);
      }
    });
    by_.resize(problem_.sizes.size());
  }

  void start_from(const std::vector<Value>& values) {
    const Cost cost = values.empty() ? kForbidden : price(problem_.functions, values).exact();
    if (cost >= cost_) return;
    cost_ = cost;
    values_ = values;
  }

  /// Half of the time the dearest of a few functions, since a few may hold most of the cost.
  int draw_centre() {
    const CostTable* chosen = nullptr;
    for (int left = random_.below(2) == 0 ? 1 : 1 << random_.below(9); left > 0; --left) {
      const CostTable& table = problem_.functions[random_.below(count(problem_.functions))];
      if (chosen == nullptr || table.at(values_) > chosen->at(values_)) chosen = &table;
    }
    return chosen->scope[random_.below(chosen->arity())];
  }

  /// A variable is drawn the more often, the more functions join it to those so far.
  std::vector<int> draw_variables() {
    std::vector<int> freed;
    for (std::vector<int> near{draw_centre()}; !near.empty() && count(freed) < size_; near.pop_back()) {
      std::swap(near[random_.below(count(near))], near.back());
      const int variable = near.back();
      if (by_[variable].variable >= 0) continue;
      by_[variable] = {count(freed), ClassMap::identity(problem_.sizes[variable]).list()};
      freed.push_back(variable);
      for (const int f : functions_of_[variable]) {
        for (const int other : problem_.functions[f].scope) {
          if (by_[other].variable < 0) near.insert(near.end() - 1, other);
        }
      }
    }
    return freed;
  }

  /// The functions of these variables, with all others fixed.
  Component condition_on_rest(std::span<const int> freed) {
    Component part;
    std::vector<int> functions;
    for (const int variable : freed) {
      part.sizes.push_back(problem_.sizes[variable]);
      functions.insert(functions.end(), functions_of_[variable].begin(), functions_of_[variable].end());
    }
    sort_unique(functions);
    for (const int f : functions) {
      for (const int variable : problem_.functions[f].scope) {
        if (by_[variable].variable < 0) by_[variable].old_value.assign(1, values_[variable]);
      }
      part.functions.push_back(substitute(problem_.functions[f], by_));
    }
    for (const int variable : freed) by_[variable].variable = -1;
    return part;
  }

  void move() {
    const std::vector<int> freed = draw_variables();
    const Component part = condition_on_rest(freed);
    std::vector<Value> present;
    for (const int variable : freed) present.push_back(values_[variable]);
    const Cost before = price(part.functions, present).exact();
    Incumbent better(before);
    SoftSearch search(part, better, 1, setup_.resources);
    search.add({});
    search.run(seconds_each_);
    const bool ended = search.bound() >= better.target();
    size_ = std::clamp(ended ? size_ * kGrowth : size_ / kGrowth, 2.0, 1.0 * count(values_) + 2);
    if (better.values().empty())
      return static_cast<void>(seconds_each_ = std::min(seconds_each_ * kPatience, kLongestStep));
    for (int v = 0; v < count(freed); ++v) values_[freed[v]] = better.values()[v];
    setup_.incumbent.offer(cost_ -= before - better.target(), values_);
    seconds_each_ = std::max(seconds_each_ * 0.9, thresholds.neighbourhood_seconds);
  }

  const Component& problem_;
  Random random_;
  Lists<int> functions_of_;
  std::vector<Substitution> by_;  // a variable that is not freed has no new number
  std::vector<Value> values_;
  Cost cost_ = kForbidden;
  double size_ = kFirstSize;
  double seconds_each_ = thresholds.neighbourhood_seconds;
  bool has_gained_ = false;
  double gained_at_ = 0;
};

}  // namespace

std::unique_ptr<Engine> neighbourhood_engine(Setup& setup) {
  return std::make_unique<NeighbourhoodEngine>(setup);
}

}  // namespace mva::core::engines
