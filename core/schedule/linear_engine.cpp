// The engine on the linear relaxation: a tree for the proof, and smaller ones around the incumbent for solutions.
#include <cmath>

#include "base/thresholds.hpp"
#include "schedule/branch_and_cut.hpp"

namespace mva::core::schedule {
namespace {

constexpr int kYoungBranches = 300;
constexpr int kBranchesOfANeighbourhood = 60;

class LinearEngine final : public ScheduleEngine {
 public:
  explicit LinearEngine(const Setup& setup)
      : ScheduleEngine(setup), random_(setup.key), suits_(!has_many_precedences(network_)) {
    // The others may well be done before it has its rows.
    least_step = 1e-3 * thresholds.schedule_turn * (count(network_.counted) + 1000) * (suits_ ? 1 : 3);
  }

  double share(const PortfolioState& /*state*/) const override {
    if (built_ && !tree_) return 0;
    if (!suits_ || (model_ && !model_->complete)) return 0.05;
    // Far from the incumbent, the relaxation neither leads to a proof nor guides the neighbourhoods.
    const bool is_far = spent_ > 250 * thresholds.schedule_turn && has_solution() &&
                        bound_ < incumbent_.cost() - incumbent_.cost() / 10;
    return is_far ? success(0.2) : tree_ && tree_->branches() > 0 ? 6 : 2;
  }

 private:
  void build() {
    constexpr double kBytesPerEntry = 100;
    least_step = 0;
    model_ = LinearModel::of(network_, std::min(thresholds.linear_entries, bytes_ / kBytesPerEntry), stop_);
    built_ = !stop_.requested();
    if (!model_) return;
    std::vector<int> columns;
    for (int column = 0; column < model_->columns(); ++column) {
      if (model_->cost(column) < kForbidden) columns.push_back(column);
    }
    plant(std::move(columns));
  }

  void plant(std::vector<int> columns) {
    tree_ = std::make_unique<BranchAndCut>(*model_, std::move(columns), incumbent_,
                                           BranchAndCut::Settings{bytes_, false, random_.next()}, tree_.get());
  }

  /// A young tree begins again once a good part of its columns is ruled out.
  void restart_if_smaller() {
    if (tree_->branches() == 0 || tree_->branches() > kYoungBranches ||
        std::exchange(narrowed_at_, incumbent_.cost()) == incumbent_.cost())
      return;
    std::vector<int> columns;
    for (const auto& entry : tree_->promising_columns()) columns.push_back(entry.first);
    if (count(columns) < 0.6 * tree_->columns()) plant(std::move(columns));
  }

  /// Groups that meet in rows: those that are in each other's way, and those that the relaxation would put there.
  /// `excess` is by column, and infinite for one that cannot improve the incumbent.
  std::vector<bool> related_groups(std::span<const int> taken, const Lists<int>& columns_of,
                                   std::span<const double> excess) {
    if (rows_of_.ends.empty()) {
      rows_of_ = Lists<int>::gather(model_->columns(), [&](auto&& list) {
        for (int row = 0; row < count(model_->rows); ++row) {
          for (const Row::Entry& entry : model_->rows[row].entries) list(entry.column, row);
        }
      });
    }
    const int groups = count(model_->groups);
    std::vector<bool> freed(groups);
    std::vector<int> list;
    const auto release = [&](int group) {
      if (!freed[group] && columns_of[group].size() > 1) freed[group] = true, list.push_back(group);
    };
    const auto any_of = [&](std::span<const int> items) { return items[random_.below(count(items))]; };
    std::array<std::vector<int>, 2> met;  // those that have a column in a row, and those that would take one
    for (int attempts = 0; count(list) < freed_groups_ && attempts < 50 * freed_groups_; ++attempts) {
      if (list.empty() || attempts % 200 == 199)
        release(std::max({random_.below(groups), random_.below(groups), random_.below(groups)},
                         [&](int a, int b) { return excess[taken[a]] < excess[taken[b]]; }));
      if (list.empty()) continue;
      const int own = list[std::min(random_.below(count(list)), random_.below(count(list)))];
      const int other = std::min({any_of(columns_of[own]), any_of(columns_of[own]), any_of(columns_of[own])},
                                 [&](int a, int b) { return excess[a] < excess[b]; });
      const std::span<const int> rows = rows_of_[random_.below(3) == 0 ? taken[own] : other];
      if (rows.empty()) continue;
      for (const Row::Entry& entry : model_->rows[any_of(rows)].entries) {
        const int group = model_->group_of[entry.column];
        if (!freed[group] && excess[entry.column] <= excess[taken[group]] + 1e-3)
          met[taken[group] == entry.column ? 0 : 1].push_back(group);
      }
      for (std::vector<int>& some : met) {
        if (!some.empty()) release(any_of(some));
        some.clear();
      }
    }
    return freed;
  }

  void plant_neighbourhood() {
    const int groups = count(model_->groups);
    std::vector<int> taken;
    for (int group = 0; group < groups; ++group)
      taken.push_back(model_->firsts[group] + static_cast<int>(model_->groups[group].index(incumbent_.values())));
    const auto promising = tree_->promising_columns();
    const auto columns_of = Lists<int>::gather(groups, [&](auto&& list) {
      for (const auto& entry : promising) list(model_->group_of[entry.first], entry.first);
    });
    std::vector<double> excess(model_->columns(), INFINITY);
    for (const auto& [column, added] : promising) excess[column] = added;
    const std::vector<bool> freed = related_groups(taken, columns_of, excess);
    std::vector<int> columns;
    for (int group = 0; group < groups; ++group) {
      const std::vector<int>& scope = model_->groups[group].scope;
      // Totals and joint groups follow from the others.
      if (freed[group] || !network_.is_own(scope[0]) || model_->home[scope[0]] != group)
        std::ranges::copy(columns_of[group], std::back_inserter(columns));
      columns.push_back(taken[group]);
    }
    sort_unique(columns);
    neighbourhood_ = std::make_unique<BranchAndCut>(*model_, std::move(columns), incumbent_,
                                                    BranchAndCut::Settings{bytes_, true, random_.next()}, nullptr);
    cost_before_ = incumbent_.cost();
  }

  void search_neighbourhood() {
    if (!neighbourhood_) plant_neighbourhood();
    neighbourhood_->step();
    const bool over = neighbourhood_->is_over();
    if (!over && neighbourhood_->branches() < kBranchesOfANeighbourhood) return;
    freed_groups_ = std::clamp<double>(freed_groups_ * (over ? 1.05 : 0.9), 2, 2.0 + count(model_->groups));
    vain_ = incumbent_.cost() < cost_before_ ? 0 : vain_ + 1;
    neighbourhood_.reset();
  }

  Cost work() override {
    if (!built_) build();
    if (!tree_) return 0;
    Stopwatch watch;
    while (!tree_->is_over()) {
      const bool improves = has_solution() && tree_->branches() > 0 && balance_ < 0;
      improves ? search_neighbourhood() : tree_->step();
      if (!improves && !tree_->is_over()) restart_if_smaller();
      bound_ = std::max(bound_, tree_->bound());
      const double share = 5 / (1 + vain_ * vain_ / 20);
      const double seconds = watch.lap();
      if (tree_->branches() > 0) balance_ += improves ? seconds : -seconds * std::max(share, 0.1);
      if (!has_time()) break;
    }
    return std::max(bound_, tree_->bound());
  }

  Random random_;
  bool suits_;
  bool built_ = false;
  std::optional<LinearModel> model_;
  std::unique_ptr<BranchAndCut> tree_;
  std::unique_ptr<BranchAndCut> neighbourhood_;
  Lists<int> rows_of_;  // by column
  Cost bound_ = 0;
  Cost narrowed_at_ = kForbidden;
  Cost cost_before_ = 0;
  double freed_groups_ = 20;
  double vain_ = 0;     // neighbourhoods in a row
  double balance_ = 0;  // seconds that the neighbourhoods are ahead
};

}  // namespace

std::unique_ptr<Engine> linear_engine(const ScheduleEngine::Setup& setup) {
  return std::make_unique<LinearEngine>(setup);
}

}  // namespace mva::core::schedule
