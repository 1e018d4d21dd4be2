// The breakout method (Morris 1993) in a portfolio, for a first solution where hard constraints leave few. It takes the
// move that mends the most weight of violations, and where none does, makes those that remain weigh more.
#include <algorithm>

#include "base/random.hpp"
#include "base/thresholds.hpp"
#include "local_solvers/engines/local_engine.hpp"

namespace mva::core::engines {
namespace {

constexpr double kSecondsToFind = 0.3;  // after these, there is likely no solution to find
constexpr int kRaisesPerDecay = 64;     // old weights would otherwise hide where the trouble is now

bool is_hard(const CostTable& function) {
  return function.arity() > 0 && function.forbids_any();
}

class BreakoutEngine final : public LocalEngine {
 public:
  explicit BreakoutEngine(Setup& setup) : LocalEngine(setup, Scope::whole), random_(setup.team.rank) {
    credit = thresholds.soft_head_start / 2;
  }

  double share(const PortfolioState& state) const override {
    return state.solved ? 0 : std::clamp(kSecondsToFind / (state.seconds + 1e-9), kLeastShare, 1.5);
  }

  void work(double seconds) override {
    const Stopwatch watch;
    if (values_.empty()) begin();
    do {
      setup_.resources.stop.check();
      if (!move_or_raise()) {
        setup_.incumbent.offer(price(setup_.problem.functions, values_).exact(), values_);
        spent_ = true;
      }
    } while (!spent_ && watch.seconds() < seconds);
  }

  void write(Report& report) override { report.solved = spent_; }

 private:
  struct Hard {
    const CostTable* table;
    int weight = 1;
  };

  void begin() {
    functions_of_.resize(setup_.problem.sizes.size());
    for (const int size : setup_.problem.sizes) {
      values_.push_back(random_.below(size));
      pressure_.emplace_back(size);
    }
    for (const CostTable& function : setup_.problem.functions) {
      if (!is_hard(function)) continue;
      for (const int variable : function.scope) functions_of_[variable].push_back(count(hard_));
      press(hard_.emplace_back(Hard{&function}), 1, -1);
    }
  }

  /// Adds `weight` to each value that would violate the function, for all its variables but one.
  void press(const Hard& hard, int weight, int but) {
    const CostTable& table = *hard.table;
    const std::size_t here = table.index(values_);
    std::size_t stride = 1;
    for (int position = table.arity(); position-- > 0; stride *= table.sizes[position]) {
      const int variable = table.scope[position];
      if (variable == but) continue;
      const Cost* cost = &table.costs[here - stride * values_[variable]];
      for (int& pressure : pressure_[variable]) {
        pressure += *cost >= kForbidden ? weight : 0;
        cost += stride;
      }
    }
  }

  /// Returns false if nothing is violated.
  bool move_or_raise() {
    std::pair<int, Value> move{-1, 0};
    int most = 0;
    int ties = 0;
    std::vector<int> troubled;
    for (int variable = 0; variable < count(values_); ++variable) {
      const int now = pressure_[variable][values_[variable]];
      if (now == 0) continue;
      troubled.push_back(variable);
      for (Value value = 0; value < count(pressure_[variable]); ++value) {
        const int gain = now - pressure_[variable][value];
        if (gain < most || gain == 0) continue;
        ties = gain > std::exchange(most, gain) ? 1 : ties + 1;
        if (ties == 1 || random_.below(ties) == 0) move = {variable, value};
      }
    }
    if (const auto [variable, value] = move; variable >= 0) {
      for (const int f : functions_of_[variable]) press(hard_[f], -hard_[f].weight, variable);
      values_[variable] = value;
      for (const int f : functions_of_[variable]) press(hard_[f], hard_[f].weight, variable);
    } else {
      raise(troubled);
    }
    return !troubled.empty();
  }

  void raise(const std::vector<int>& troubled) {
    for (const int variable : troubled) {
      for (const int f : functions_of_[variable]) {
        if (hard_[f].table->scope[0] != variable || hard_[f].table->at(values_) < kForbidden) continue;
        ++hard_[f].weight;
        press(hard_[f], 1, -1);
      }
    }
    if (++raises_ % kRaisesPerDecay != 0) return;
    for (Hard& hard : hard_) {
      const int less = hard.weight / 2;
      if (less > 0) press(hard, -less, -1);
      hard.weight -= less;
    }
  }

  Random random_;
  std::vector<Hard> hard_;
  std::vector<std::vector<int>> functions_of_;
  std::vector<Value> values_;
  std::vector<std::vector<int>> pressure_;  // by variable and value: the weight that would be violated
  std::int64_t raises_ = 0;
  bool spent_ = false;
};

}  // namespace

std::unique_ptr<Engine> breakout_engine(Setup& setup) {
  const std::vector<CostTable>& functions = setup.problem.functions;
  return std::any_of(functions.begin(), functions.end(), is_hard) ? std::make_unique<BreakoutEngine>(setup) : nullptr;
}

}  // namespace mva::core::engines
