// Annealing on the order of a list. Tasks are placed in that order, each as early as those before it allow.
//
// Where nothing gains from waiting, some list gives an optimal schedule, and one change of the list moves many tasks,
// which moves of one task at a time cannot do. It suits job shops and projects. It proves nothing.
#include <cmath>
#include <numeric>

#include "base/random.hpp"
#include "schedule/pair_gaps.hpp"
#include "schedule/pool.hpp"

namespace mva::core::schedule {
namespace {

std::vector<Cluster> timed_clusters(const Network& network) {
  std::vector<Cluster> clusters = clusters_of(network);
  std::erase_if(clusters, [&](const Cluster& cluster) { return !network.timed[cluster.main]; });
  return clusters;
}

class ListEngine final : public ScheduleEngine {
 public:
  explicit ListEngine(const Setup& setup)
      : ScheduleEngine(setup),
        blocked_(network_, timed_clusters(network_)),
        tasks_(blocked_.clusters()),
        pairs_(network_, tasks_),
        random_(setup.key),
        evaluator_(network_.evaluator),
        numbers_(network_.size()),
        task_of_(network_.size(), -1),
        marks_(tasks_.size()) {
    for (int task = 0; task < count(tasks_); ++task) task_of_[tasks_[task].main] = task;
    const auto neighbours = [&](int Comparison::*own, int Comparison::*other) {
      return Lists<int>::gather(count(tasks_), [&](auto&& list) {
        for (const Clause& clause : network_.clauses) {
          if (is_precedence(clause) && clause.comparisons[0].gap >= 0)
            list(task_of_[clause.comparisons[0].*own], task_of_[clause.comparisons[0].*other]);
        }
      });
    };
    earlier_ = neighbours(&Comparison::y, &Comparison::x);
    later_ = neighbours(&Comparison::x, &Comparison::y);
    double waiting = 0;
    for (const Cluster& task : tasks_) waiting += note_slope(task.main) ? 0 : 1;
    suits_ = tasks_.size() < 2 ? 0 : waiting == 0 ? 1 : has_many_precedences(network_) ? 0.3 : 0;
    // Each choice of a machine makes it as much slower.
    if (std::ranges::any_of(tasks_, [](const Cluster& task) { return task.companion_size > 1; })) suits_ /= 4;
  }

  double share(const PortfolioState& /*state*/) const override {
    // A small problem is soon solved, and then the proof needs the time.
    return 2 * suits_ * success(std::min(std::pow(count(tasks_) / 120.0, 2), 0.5));
  }

 private:
  struct Placed {
    Number start = 0;  // it may be past the domain
    int rank = 0;
    int room = 0;
    int after = -1;  // the task that keeps it from starting earlier
    double energy = 0;
  };
  struct Schedule {
    std::vector<int> list;
    std::vector<int> rooms;  // by task: the one that it must take, or -1 for the one that is free first
    std::vector<Placed> places;
    double energy = 0;
  };

  /// Returns whether its cost never falls.
  bool note_slope(int variable) {
    const Timeline& timeline = network_.timeline(variable);
    Cost before = 0;
    bool rises = true;
    for (int rank = 0; rank < count(network_.unary[variable]); ++rank) {
      const Cost cost = network_.unary[variable][timeline.value(rank)];
      if (cost >= kForbidden) continue;
      rises = rises && cost >= before;
      if (rank > 0)
        slope_ = std::max(
            slope_, std::abs(static_cast<double>(cost - before)) /
                        static_cast<double>(std::max<Number>(timeline.number(rank) - timeline.number(rank - 1), 1)));
      before = cost;
    }
    return rises;
  }

  Placed earliest(const Cluster& task, std::span<const Blocked> blocked, int room) const {
    const Timeline& timeline = network_.timeline(task.main);
    const std::vector<Cost>& costs = network_.unary[task.main];
    Placed placed{timeline.number(0), 0, room};
    for (bool moved = true; std::exchange(moved, false);) {
      for (const Blocked& own : blocked) {
        // A rule that no later start can mend is left broken.
        if (placed.start < own.least || placed.start > own.most || (own.companion_ranks >> room & 1) == 0 ||
            own.most >= kUnplaced / 2)
          continue;
        placed.start = own.most + 1;
        placed.after = own.by < 0 ? -1 : task_of_[own.by];
        moved = true;
      }
      int rank = timeline.first_from(placed.start);
      while (rank < count(costs) && costs[timeline.value(rank)] >= kForbidden) ++rank;
      placed.rank = std::min(rank, timeline.size() - 1);
      if (rank < timeline.size() && std::exchange(placed.start, timeline.number(rank)) != timeline.number(rank))
        moved = true;
    }
    return placed;
  }

  void fix(int task, const Placed& placed) {
    const Cluster& own = tasks_[task];
    numbers_[own.main] = placed.start;
    if (own.companion >= 0) numbers_[own.companion] = network_.timeline(own.companion).number(placed.room);
  }

  void change(int variable, int rank) {
    const Value value = network_.timeline(variable).value(rank);
    if (value == evaluator_.nodes()[variable].value) return;
    evaluator_.change(
        variable, value,
        [&](int /*factor*/, Cost before, Cost after) { score_ += Score::of(after) - Score::of(before); },
        [](int /*total*/, Cost /*before*/, Cost /*after*/) {});
  }

  /// What its own cost and any overflow add to the energy.
  double own_energy(int task, const Placed& placed) const {
    const std::vector<Cost>& costs = network_.unary[tasks_[task].main];
    const Timeline& timeline = network_.timeline(tasks_[task].main);
    const Cost cost = costs.empty() ? 0 : costs[timeline.value(placed.rank)];
    return (cost < kForbidden ? static_cast<double>(cost) : 0) +
           3 * slope_ * static_cast<double>(placed.start - timeline.number(placed.rank));
  }

  /// The tasks before `first` in the list keep their places. It gives up once the energy must pass `most`.
  void decode(Schedule& schedule, int first, double most) {
    double least = 0;
    for (int at = 0; at < count(tasks_); ++at) {
      const int task = schedule.list[at];
      if (at < first) fix(task, schedule.places[task]), least += schedule.places[task].energy;
      if (at >= first) numbers_[tasks_[task].main] = kUnplaced;
      if (at >= first && tasks_[task].companion >= 0) numbers_[tasks_[task].companion] = kUnplaced;
    }
    for (const int task : std::span(schedule.list).subspan(first)) {
      const std::span<const Blocked> blocked =
          pairs_.has(task) ? pairs_.of(task, numbers_) : blocked_.of(task, numbers_);
      Placed& placed = schedule.places[task] = earliest(tasks_[task], blocked, std::max(schedule.rooms[task], 0));
      for (int room = 1; schedule.rooms[task] < 0 && room < tasks_[task].companion_size; ++room)
        placed = std::min(placed, earliest(tasks_[task], blocked, room),
                          [](const Placed& a, const Placed& b) { return a.start < b.start; });
      fix(task, placed);
      if ((least += placed.energy = own_energy(task, placed)) > most) return static_cast<void>(schedule.energy = least);
    }
    overflow_ = 0;
    for (int task = 0; task < count(tasks_); ++task) {
      const Placed& placed = schedule.places[task];
      change(tasks_[task].main, placed.rank);
      if (tasks_[task].companion >= 0) change(tasks_[task].companion, placed.room);
      overflow_ += static_cast<double>(placed.start - network_.timeline(tasks_[task].main).number(placed.rank));
    }
    schedule.energy = static_cast<double>(score_.cost) + 3 * slope_ * overflow_ +
                      30 * slope_ * static_cast<double>(score_.violations);
    if (overflow_ > 0 || score_.exact() >= incumbent_.cost()) return;
    std::vector<Value> values;
    for (const Evaluator::Node& node : evaluator_.nodes()) values.push_back(node.value);
    const Cost cost = incumbent_.offer(values);
    // The list knows nothing of the rules that it leaves broken.
    if (cost > score_.cost)
      schedule.energy += cost < kForbidden ? static_cast<double>(cost - score_.cost) : 30 * slope_;
  }

  /// Starts from the incumbent if there is one, and else from any order that keeps the precedences.
  void restart() {
    const std::vector<Value> values = has_solution() ? incumbent_.values() : std::vector<Value>(network_.size());
    for (int v = 0; v < network_.size(); ++v) {
      if (!network_.is_own(v)) continue;
      change(v, network_.timeline(v).rank(values[v]));
      numbers_[v] = network_.timeline(v).number_of(values[v]);
    }
    std::vector<int> wanted(tasks_.size());
    std::iota(wanted.begin(), wanted.end(), 0);
    random_.shuffle(wanted);
    std::ranges::stable_sort(wanted, {}, [&](int task) { return numbers_[tasks_[task].main]; });
    now_ = {{}, std::vector<int>(tasks_.size(), -1), std::vector<Placed>(tasks_.size())};
    std::ranges::fill(marks_, 0);
    std::vector<std::pair<int, std::size_t>> stack;
    for (const int root : wanted) {
      if (std::exchange(marks_[root], 1) == 0) stack.emplace_back(root, 0);
      while (!stack.empty()) {
        auto& [task, next] = stack.back();
        if (next == earlier_[task].size()) {
          now_.list.push_back(task);
          stack.pop_back();
        } else if (const int before = earlier_[task][next++]; std::exchange(marks_[before], 1) == 0) {
          stack.emplace_back(before, 0);
        }
      }
    }
    decode(now_, 0, INFINITY);
    if (now_.energy < best_.energy || best_.list.empty()) best_ = now_;
    now_ = best_;
    step_ = 0;
  }

  /// Moves the task at `from` to `to`, and with it all between that must stay on its side.
  void shift(std::vector<int>& list, int from, int to) {
    const int step = to < from ? -1 : 1;
    const Lists<int>& dragged = to < from ? earlier_ : later_;
    std::ranges::fill(marks_, 0);
    marks_[list[from]] = 1;
    for (int at = from; at != to + step; at += step) {
      for (const int other : marks_[list[at]] != 0 ? dragged[list[at]] : std::span<const int>()) marks_[other] = 1;
    }
    std::stable_partition(list.begin() + std::min(from, to), list.begin() + std::max(from, to) + 1,
                          [&](int task) { return (marks_[task] != 0) == (to < from); });
  }

  /// A task that waits for another which need not go first, on a chain that ends at a task with a cost.
  int critical_task() {
    int task = random_.below(count(tasks_));
    const auto is_dear = [&](int own) {
      const std::vector<Cost>& costs = network_.unary[tasks_[own].main];
      const Timeline& timeline = network_.timeline(tasks_[own].main);
      const Placed& placed = now_.places[own];
      return placed.start > timeline.number(placed.rank) || (!costs.empty() && costs[timeline.value(placed.rank)] > 0);
    };
    for (int left = count(tasks_); left > 0 && !is_dear(task); --left) task = (task + 1) % count(tasks_);
    int chosen = task;
    for (int seen = 0, left = count(tasks_); task >= 0 && left > 0; task = now_.places[task].after, --left) {
      const int after = now_.places[task].after;
      if (after >= 0 && std::ranges::count(earlier_[task], after) == 0 && random_.below(++seen) == 0) chosen = task;
    }
    return chosen;
  }

  /// Moves a task with all before it ahead, or with all after it back, each by as many places. Jobs so change their
  /// order on all machines at once.
  int move_job(Schedule& schedule) {
    constexpr int kFurthest = 60;
    std::vector<int>& list = schedule.list;
    const bool ahead = random_.below(2) == 0;
    const Lists<int>& onward = ahead ? later_ : earlier_;
    int task = random_.below(count(tasks_));
    for (int left = random_.below(8); left > 0 && !onward[task].empty(); --left) task = onward[task][0];
    std::ranges::fill(marks_, 0);
    marks_[task] = 1;
    const int distance = 1 + random_.below(1 + random_.below(std::min(count(list), kFurthest)));
    if (!ahead) std::ranges::reverse(list);
    for (auto own = list.rbegin(); own != list.rend(); ++own) {
      for (const int other : marks_[*own] != 0 ? (ahead ? earlier_ : later_)[*own] : std::span<const int>())
        marks_[other] = 1;
    }
    for (int at = 0, first_free = 0; at < count(list); ++at) {
      if (marks_[list[at]] == 0) continue;
      const int to = std::max(at - distance, first_free);
      std::rotate(list.begin() + to, list.begin() + at, list.begin() + at + 1);
      first_free = to + 1;
    }
    if (!ahead) std::ranges::reverse(list);
    return static_cast<int>(std::ranges::mismatch(list, now_.list).in1 - list.begin());
  }

  /// Returns the first place in the list that has changed.
  int mutate(Schedule& schedule) {
    std::vector<int>& list = schedule.list;
    const auto place_of = [&](int task) { return static_cast<int>(std::ranges::find(list, task) - list.begin()); };
    if (!later_.items.empty() && random_.below(2) == 0) return move_job(schedule);
    const int task = random_.unit() < 0.7 ? critical_task() : random_.below(count(tasks_));
    const int from = place_of(task);
    if (tasks_[task].companion_size > 1 && random_.below(3) == 0) {
      schedule.rooms[task] = random_.below(tasks_[task].companion_size + 1) - 1;
      return from;
    }
    const int after = now_.places[task].after;
    const bool swaps = after >= 0 && std::ranges::count(earlier_[task], after) == 0 && random_.unit() < 0.9;
    const int to =
        swaps ? place_of(after)
              : std::clamp(from + random_.below(count(list) / 2 + 3) - count(list) / 4 - 1, 0, count(list) - 1);
    swaps&& random_.below(2) == 0 ? shift(list, to, from) : shift(list, from, to);
    return std::min(from, to);
  }

  /// By insertion, since it is nearly in order.
  static void sort_by_starts(Schedule& schedule) {
    std::vector<int>& list = schedule.list;
    for (std::size_t end = 1; end < list.size(); ++end) {
      for (std::size_t at = end; at > 0 && schedule.places[list[at]].start < schedule.places[list[at - 1]].start; --at)
        std::swap(list[at], list[at - 1]);
    }
  }

  Cost work() override {
    do {
      if (now_.list.empty() || step_ >= steps_) {
        steps_ = std::min(now_.list.empty() ? 10.0 * count(tasks_) : 1.5 * steps_, 1000.0 * count(tasks_));
        restart();
      }
      const double temperature = usual_rise_ * 0.15 * std::pow(0.25, ++step_ / steps_);
      const double most = now_.energy - temperature * std::log(random_.unit() + 1e-12);
      const bool measures = rises_ < 100 || random_.below(32) == 0;
      next_ = now_;
      decode(next_, mutate(next_), measures ? INFINITY : most);
      if (measures && next_.energy > now_.energy)
        usual_rise_ += (next_.energy - now_.energy - usual_rise_) / std::min(++rises_, 300.0);
      if (next_.energy > most) continue;
      std::swap(now_, next_);
      sort_by_starts(now_);
      if (now_.energy < best_.energy) best_ = now_;
    } while ((static_cast<std::int64_t>(step_) % 8 != 0 || has_time()) && incumbent_.cost() > 0);
    return 0;
  }

  BlockedMoves blocked_;
  const std::vector<Cluster>& tasks_;
  PairGaps pairs_;
  Random random_;
  Evaluator evaluator_;
  Score score_ = evaluator_.first_cost();
  NumberList numbers_;
  std::vector<int> task_of_;  // by node
  Lists<int> earlier_;
  Lists<int> later_;
  std::vector<char> marks_;
  double slope_ = 1;  // the steepest of any cost
  double suits_ = 0;
  Schedule now_;
  Schedule next_;
  Schedule best_;
  double overflow_ = 0;
  double step_ = 0;
  double steps_ = 0;
  double usual_rise_ = 0;
  double rises_ = 0;
};

}  // namespace

std::unique_ptr<Engine> list_engine(const ScheduleEngine::Setup& setup) {
  return std::make_unique<ListEngine>(setup);
}

}  // namespace mva::core::schedule
