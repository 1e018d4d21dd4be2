#include "local_solvers/soft/soft_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <thread>

#include "base/thresholds.hpp"
#include "local_solvers/soft/pseudo_costs.hpp"

namespace mva::core {
namespace {

using Choice = Branch::Choice;

constexpr double kShareOfReplays = 0.05;
constexpr double kMostNodes = 1e60;

bool comes_later(const Branch& a, const Branch& b) {
  return a.bound != b.bound ? a.bound > b.bound : a.length < b.length;
}

/// At most.
double bytes_of(const Branch& branch) {
  return 2.0 * sizeof(Branch) + static_cast<double>(branch.path->size() * sizeof(Choice));
}

double network_bytes(const Component& problem) {
  double entries = 0;
  for (const CostTable& function : problem.functions) entries += static_cast<double>(function.costs.size());
  return 4 * entries * sizeof(Cost);
}

Choice decide(const SoftNetwork& network, int variable) {
  const Value value = network.promising(variable);
  const auto values = network.values(variable);
  if (count(values) <= thresholds.halved_domain) return {variable, value, value, true};
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  const Value middle = (*low + *high) / 2;
  return {variable, value <= middle ? *low : middle + 1, value <= middle ? middle : *high, true};
}

void apply(SoftNetwork& network, const Choice& choice) {
  for (int i = count(network.values(choice.variable)); i-- > 0;) {
    const Value value = network.values(choice.variable)[i];
    if ((value >= choice.low && value <= choice.high) != choice.inside) network.remove(choice.variable, value);
  }
}

}  // namespace

/// One thread's network, and its place in the search.
class SoftSearch::Diver {
 public:
  Diver(const Component& problem, SoftSearch& search)
      : problem_(problem),
        search_(search),
        incumbent_(search.incumbent_),
        pseudo_costs_(problem.sizes.size()),
        values_(problem.sizes.size()) {}

  void use(std::shared_ptr<const ShiftedProblem> shifted) {
    unit_ = shifted->unit;
    shifted_ = std::move(shifted);
    network_.reset();
  }

  /// Searches depth first until the branch is done, or until it has backtracked enough, or `enough` says so.
  template <class Enough>
  void dive(const Branch& branch, Enough&& enough) {
    here_.bound = branch.bound;
    here_.choices.assign(branch.path->begin(), branch.path->begin() + static_cast<std::ptrdiff_t>(branch.length));
    if (branch.turns) here_.choices.back().inside = false;
    pending_ = true;
    if (!return_to_root()) return finish();
    for (const Choice& choice : here_.choices) apply(*network_, choice);
    replayed_ += 2 + count(here_.choices) / 4.0;
    patience_ = replayed_ > kShareOfReplays * nodes_ ? std::min(2 * patience_, 1e9) : std::max(patience_ / 2, 1.0);
    patience_ = std::min(patience_, thresholds.longest_dive);
    int last_conflict = -1;
    for (int decided = -1, backtracks = 0;; ++nodes_) {
      if (decided < 0 ? propagate(false) : branch_on(here_.choices.back())) {
        here_.bound = std::max(here_.bound, unit_.bound_from(network_->lower_bound()));
        if ((decided = choose_variable(last_conflict)) >= 0) {
          forks_.push_back({here_.choices.size(), network_->mark(), here_.bound});
          here_.choices.push_back(decide(*network_, decided));
          if (enough(backtracks)) return;
          continue;
        }
        for (int variable = 0; variable < count(values_); ++variable) values_[variable] = network_->values(variable)[0];
        incumbent_.offer(price(problem_.functions, values_).exact(), values_);
      }
      last_conflict = decided;
      while (!forks_.empty() && forks_.back().bound >= incumbent_.target()) forks_.pop_back();
      if (forks_.empty()) return finish();
      network_->undo_to(forks_.back().mark);
      turn();
      decided = here_.choices.back().variable;
      if (++backtracks >= patience_ || enough(backtracks)) return;
    }
  }

  double probe(Random& random, double expected) {
    constexpr double kLeastChance = 0.05;
    if (!return_to_root()) return 1;
    const Cost target = unit_.limit_for(incumbent_.target());
    const double steepness = std::log(expected) / static_cast<double>(target - network_->lower_bound());
    double nodes = 1;
    double paths = 1;  // that this one stands for
    for (int variable = -1; (variable = pseudo_costs_.choose(*network_)) >= 0;) {
      Choice choice = decide(*network_, variable);
      const std::size_t mark = network_->mark();
      const Cost bound = network_->lower_bound();
      std::array<double, 2> sizes{};  // of the sides, roughly
      for (const bool inside : {false, true}) {
        network_->undo_to(mark);
        choice.inside = inside;
        apply(*network_, choice);
        const double values = count(network_->values(variable));
        if (propagate(false))
          sizes[inside ? 1 : 0] = values * std::exp(steepness * static_cast<double>(bound - network_->lower_bound()));
      }
      nodes += 2 * paths;
      if (sizes[0] + sizes[1] == 0) break;
      double chance = sizes[1] / (sizes[0] + sizes[1]);
      if (sizes[0] > 0 && sizes[1] > 0) chance = std::clamp(chance, kLeastChance, 1 - kLeastChance);
      choice.inside = random.unit() < chance;
      paths = std::min(paths / (choice.inside ? chance : 1 - chance), kMostNodes);
      if (choice.inside) continue;
      network_->undo_to(mark);
      apply(*network_, choice);
      if (!propagate(false)) break;
    }
    return nodes;
  }
  double nodes() const { return nodes_; }

  /// What the dive has left untried, the deepest last.
  std::vector<Branch> leave() {
    std::vector<Branch> left;
    if (!std::exchange(pending_, false)) return left;
    const auto path = std::make_shared<const std::vector<Choice>>(here_.choices);
    for (const Fork& fork : std::exchange(forks_, {})) left.push_back({fork.bound, path, fork.depth + 1, true});
    left.push_back({here_.bound, path, path->size(), false});
    return left;
  }

  /// After an interruption, which may have come in the middle of moving a cost.
  void forget_network() { network_.reset(); }

 private:
  struct Fork {
    std::size_t depth;
    std::size_t mark;
    Cost bound;
  };

  void finish() { pending_ = false; }
  bool propagate(bool keeps_all) { return network_->propagate(unit_.limit_for(incumbent_.target()), keeps_all); }

  /// The variable of the last failure goes first while it is open.
  int choose_variable(int last_conflict) const {
    const bool is_open = last_conflict >= 0 && network_->values(last_conflict).size() > 1;
    return is_open ? last_conflict : pseudo_costs_.choose(*network_);
  }

  /// Makes the choice, propagates, and learns from what that gained.
  bool branch_on(const Choice& choice) {
    const PseudoCosts::Side side{choice.variable, network_->values(choice.variable).size(), choice.inside};
    const Cost before = network_->lower_bound();
    apply(*network_, choice);
    const bool is_open = propagate(false);
    const Cost target = unit_.limit_for(incumbent_.target());
    const Cost gain = std::min(is_open ? network_->lower_bound() : target, target) - before;
    if (gain >= 0 && target > root_bound_)
      pseudo_costs_.learn(side, static_cast<double>(gain) / static_cast<double>(target - root_bound_));
    return is_open;
  }

  /// To the other side of the last fork.
  void turn() {
    here_.choices.resize(forks_.back().depth + 1);
    here_.choices.back().inside = false;
    here_.bound = forks_.back().bound;
    forks_.pop_back();
  }

  bool return_to_root() {
    const bool is_new = !network_;
    if (is_new) {
      Resources& resources = search_.resources_;
      if (lease_.use_count() == 0) lease_ = resources.memory.take(network_bytes(problem_), "the search of a row");
      network_.emplace(problem_.sizes, (shifted_ ? shifted_->problem : problem_).functions, resources.stop);
      root_ = network_->mark();
    }
    network_->undo_to(root_);
    // The root serves every branch, and the value that dominates another may lie outside one.
    if (!propagate(true)) {
      network_.reset();
      return false;
    }
    if (is_new && !shifted_) search_.first_root_bound_ = network_->lower_bound();
    root_ = network_->mark();
    root_bound_ = network_->lower_bound();
    return true;
  }

  const Component& problem_;
  SoftSearch& search_;
  Incumbent& incumbent_;
  std::shared_ptr<const ShiftedProblem> shifted_;
  CostUnit unit_;
  MemoryBudget::Lease lease_;
  std::optional<SoftNetwork> network_;
  std::size_t root_ = 0;
  Cost root_bound_ = 0;
  PseudoCosts pseudo_costs_;
  struct {
    Cost bound = 0;
    std::vector<Choice> choices;
  } here_;
  bool pending_ = false;  // `here_` is still to be searched
  std::vector<Fork> forks_;
  std::vector<Value> values_;
  // Going back to a branch takes work too, so dives get longer while that is more than a small share.
  double patience_ = 1;
  double replayed_ = 0;
  double nodes_ = 0;
};

SoftSearch::SoftSearch(const Component& problem, Incumbent& incumbent, int threads, Resources& resources)
    : incumbent_(incumbent),
      resources_(resources),
      most_bytes_(std::min(resources.memory.available() / 50 / resources.threads.count(), thresholds.open_bytes)) {
  const double fitting = resources.memory.available() / 4 / (network_bytes(problem) + 1);
  while (divers_.empty() || count(divers_) < std::min<double>(threads, std::floor(fitting)))
    divers_.push_back(std::make_unique<Diver>(problem, *this));
}

SoftSearch::~SoftSearch() = default;

void SoftSearch::use(const std::shared_ptr<const ShiftedProblem>& shifted) {
  for (const auto& diver : divers_) diver->use(shifted);
  first_root_bound_ = shifted->bound;
}

double SoftSearch::probe(Random& random, double expected) {
  try {
    return divers_[0]->probe(random, expected);
  } catch (...) {
    divers_[0]->forget_network();
    throw;
  }
}

double SoftSearch::nodes() const {
  double nodes = 0;
  for (const auto& diver : divers_) nodes += diver->nodes();
  return nodes;
}

void SoftSearch::add(Branch branch) {
  if (branch.bound >= incumbent_.target()) return;
  if (held_bytes_ > most_bytes_) return surplus_.push_back(std::move(branch));
  held_bytes_ += bytes_of(branch);
  open_.push_back(std::move(branch));
  std::push_heap(open_.begin(), open_.end(), comes_later);
}

Branch SoftSearch::pop() {
  std::vector<Branch>& list = surplus_.empty() ? open_ : surplus_;
  if (surplus_.empty()) {
    std::pop_heap(open_.begin(), open_.end(), comes_later);
    held_bytes_ -= bytes_of(open_.back());
  }
  Branch branch = std::move(list.back());
  list.pop_back();
  return branch;
}

std::vector<Branch> SoftSearch::take(std::size_t most) {
  std::vector<Branch> taken;
  while (taken.size() < most && !(open_.empty() && surplus_.empty())) taken.push_back(pop());
  return taken;
}

Cost SoftSearch::bound() const {
  Cost least = open_.empty() ? kForbidden : open_.front().bound;
  for (const Branch& branch : surplus_) least = std::min(least, branch.bound);
  return least;
}

void SoftSearch::work(Diver& diver, const Stopwatch& watch, double seconds) {
  constexpr int kShortestDive = 8;  // when another thread waits for a branch
  const auto enough = [&](int backtracks) {
    return (backtracks >= kShortestDive && idle_ > 0) || (backtracks > 0 && watch.seconds() >= seconds) ||
           watch.seconds() >= 4 * seconds + 1;
  };
  std::unique_lock lock(mutex_);
  const auto surface = [&] {
    std::vector<Branch> left = diver.leave();
    lock.lock();
    --diving_;
    for (Branch& branch : left) add(std::move(branch));
  };
  do {
    if (open_.empty() && surplus_.empty()) {
      if (diving_ == 0) return;
      lock.unlock();
      ++idle_;
      std::this_thread::sleep_for(std::chrono::microseconds(50));
      --idle_;
      lock.lock();
      continue;
    }
    const Branch branch = pop();
    if (branch.bound >= incumbent_.target()) continue;
    ++diving_;
    lock.unlock();
    try {
      diver.dive(branch, enough);
    } catch (...) {
      diver.forget_network();
      surface();
      throw;
    }
    surface();
  } while (watch.seconds() < seconds);
}

void SoftSearch::run(double seconds) {
  const Stopwatch watch;
  resources_.threads.for_each(divers_.size(), true, [&](std::size_t index) { work(*divers_[index], watch, seconds); });
}

}  // namespace mva::core
