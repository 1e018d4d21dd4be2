// AND/OR search in a portfolio. It searches below limits that rise, each of which it proves to be a bound, until one
// has the optimum below it. Whenever the search has taken as long as larger tables would, it builds those. Each rank
// tries orders of its own.
#include <cmath>

#include "base/thresholds.hpp"
#include "local_solvers/and_or/and_or_search.hpp"
#include "local_solvers/engines/local_engine.hpp"
#include "search/orders.hpp"

namespace mva::core::engines {
namespace {

constexpr double kGrowthOfTables = 8;
constexpr double kGrowthOfSearch = 4;   // that it aims at, from one limit to the next
constexpr double kShareOfOrders = 0.5;  // of the time that the next tables will take
constexpr double kShareOfBounds = 0.15;
constexpr double kShareOfRecords = 0.05;
constexpr double kMostEntries = 1 << 30;
constexpr double kWidestBucket = 100;  // in bits

class AndOrEngine final : public LocalEngine {
 public:
  explicit AndOrEngine(Setup& setup) : LocalEngine(setup, Scope::whole), entries_(thresholds.and_or_entries) {
    wait_for_credit(30e-6, 6e-6);
  }

  void work(double seconds) override {
    const Stopwatch turn;
    if (!orders_) try_order();
    if (!tree_) return;
    while (proven_ < setup_.incumbent.target()) {
      setup_.resources.stop.check();
      if (search_ && !is_time_to_grow()) {
        search_on();
        if (is_time_to_grow()) return;  // it must earn the time first
      } else if (ordering_seconds_ < kShareOfOrders * next_build_seconds() &&
                 tree_->entries > entries_ * count(tree_->order)) {
        try_order();
      } else {
        build();
      }
      if (turn.seconds() >= seconds) return;
    }
  }

  void write(Report& report) override {
    report.bound = proven_;
    report.least_step = search_ && is_time_to_grow() ? next_build_seconds() : 0;
    report.done = orders_ && !tree_;
  }

 private:
  void try_order() {
    const Stopwatch watch;
    const Component& problem = setup_.problem;
    if (!orders_) {
      std::vector<Shape> shapes;
      for (const CostTable& table : problem.functions) shapes.push_back(shape_of(table, false));
      orders_.emplace(problem.sizes, shapes);
    }
    const double bits = tree_ ? std::log2(tree_->entries) : kWidestBucket;
    std::vector<int> order =
        orders_->by_least_fill(tried_ * setup_.team.ranks + setup_.team.rank, bits, setup_.resources.stop);
    ++tried_;
    if (!order.empty()) {
      AndOrTree tree(std::move(order), problem.sizes, problem.functions);
      if (tree.key_bits <= Records::kKeyBits && (!tree_ || tree.entries < tree_->entries)) tree_ = std::move(tree);
    }
    ordering_seconds_ += watch.seconds();
  }

  double next_build_seconds() const { return build_seconds_ * build_growth_; }

  bool is_time_to_grow() const {
    return searched_seconds_ > thresholds.and_or_patience * next_build_seconds() && entries_ < kMostEntries &&
           kGrowthOfTables * search_->bytes() <
               std::min(kShareOfBounds * setup_.bytes, setup_.resources.memory.available() / 2) &&
           next_build_seconds() < setup_.horizon / 4;
  }

  void build() {
    const Stopwatch watch;
    if (search_) entries_ *= kGrowthOfTables;
    search_.reset();
    const ShiftedProblem* shifted = setup_.shifted.get();
    const Component& problem = shifted != nullptr ? shifted->problem : setup_.problem;
    unit_ = shifted != nullptr ? shifted->unit : CostUnit();
    search_.emplace(pack(problem.functions, setup_.presolve, setup_.resources), problem.sizes, *tree_, entries_,
                    std::min(thresholds.and_or_records, kShareOfRecords * setup_.bytes / sizeof(Records::Record)),
                    setup_.resources);
    proven_ = std::max(proven_, unit_.bound_from(search_->root()));
    // Small tables take about the same time at any size.
    const double seconds = watch.seconds();
    build_growth_ = build_seconds_ == 0 ? 1.5 : std::clamp(1.5 * seconds / build_seconds_, 1.5, kGrowthOfTables);
    build_seconds_ = seconds;
    searched_seconds_ = ordering_seconds_ = steps_before_ = 0;
    const Cost target = setup_.incumbent.target();
    if (stride_ == 0) stride_ = static_cast<double>(target < kForbidden ? target - proven_ : proven_) / 64;
    begin();
  }

  void begin() {
    stride_ = std::clamp(stride_, 1.0, static_cast<double>(kLargestTotal));
    limit_ = std::min(add(proven_, static_cast<Cost>(stride_)), setup_.incumbent.target());
    search_->begin(unit_.limit_for(limit_));
    steps_ = 0;
  }

  void search_on() {
    const Stopwatch watch;
    const bool has_ended = search_->advance(static_cast<int>(thresholds.search_steps));
    steps_ += thresholds.search_steps;
    searched_seconds_ += watch.seconds();
    if (!has_ended) return;
    const Cost bound = unit_.bound_from(search_->bound());
    if (bound < limit_) {
      const std::vector<Value> values = search_->solution();
      setup_.incumbent.offer(price(setup_.problem.functions, values).exact(), values);
    }
    proven_ = std::max(proven_, bound);
    if (steps_before_ > 0)
      stride_ *= std::clamp(std::log(kGrowthOfSearch) / std::log(std::max(steps_ / steps_before_, 1.01)), 0.5, 2.0);
    steps_before_ = steps_;
    begin();
  }

  std::optional<search::Orders> orders_;
  std::optional<AndOrTree> tree_;
  int tried_ = 0;
  std::optional<AndOrSearch> search_;
  double entries_;
  CostUnit unit_;
  Cost proven_ = 0;
  Cost limit_ = 0;
  double stride_ = 0;  // from what is proven to the next limit
  double steps_ = 0;   // below this limit, and below the last
  double steps_before_ = 0;
  double build_seconds_ = 0;
  double build_growth_ = 1;
  double searched_seconds_ = 0;  // these two since the last build
  double ordering_seconds_ = 0;
};

}  // namespace

std::unique_ptr<Engine> and_or_engine(Setup& setup) {
  return std::ranges::max(setup.problem.sizes) <= Records::kMostValues ? std::make_unique<AndOrEngine>(setup) : nullptr;
}

}  // namespace mva::core::engines
