#include "model/cliques.hpp"

#include <bit>

namespace mva::core {
namespace {

constexpr int kNone = Comparison::kNone;
constexpr std::size_t kMostRooms = 64;

/// Two tasks that must not overlap, or only not in one room.
struct Pair {
  std::array<Task, 2> tasks;
  std::array<int, 2> rooms{kNone, kNone};
};

/// The two comparisons that put either task first.
std::optional<Pair> orders_in(const Clause& clause) {
  std::vector<Comparison> orders;
  std::ranges::copy_if(clause.comparisons, std::back_inserter(orders), &Comparison::is_order);
  if (!clause.is_hard() || orders.size() != 2 || orders[0].x != orders[1].y || orders[0].y != orders[1].x ||
      std::min(orders[0].gap, orders[1].gap) <= 0)
    return std::nullopt;
  return Pair{{Task{orders[0].x, 0, orders[0].gap}, Task{orders[1].x, 0, orders[1].gap}}};
}

/// Gives each other comparison to the task whose start its variable is more often seen with.
bool add_conditions(Pair& pair, const Clause& clause, const std::map<std::pair<int, int>, int>& seen) {
  const auto lead = [&](int v) {
    const auto times = [&](const Task& task) { return v == task.start ? INT32_MAX / 2 : seen.at({v, task.start}); };
    return times(pair.tasks[0]) - times(pair.tasks[1]);
  };
  for (const Comparison& own : clause.comparisons) {
    if (own.is_order()) continue;
    if (!own.is_binary()) {
      pair.tasks[lead(own.variable()) >= 0 ? 0 : 1].conditions.push_back(own.negated());
    } else if (own.relation == Comparison::Relation::unequal && own.gap == 0 && pair.rooms[0] == kNone) {
      pair.rooms = lead(own.x) >= lead(own.y) ? std::array{own.x, own.y} : std::array{own.y, own.x};
    } else {
      return false;
    }
  }
  for (Task& task : pair.tasks) sort_unique(task.conditions);
  return true;
}

/// A square matrix of bits.
class Adjacency {
 public:
  explicit Adjacency(int size) : words_((size + 63) / 64), bits_(static_cast<std::size_t>(words_) * size) {}
  std::span<std::uint64_t> operator[](int row) {
    return std::span(bits_).subspan(static_cast<std::size_t>(row) * words_, words_);
  }
  void set(int row, int column) { (*this)[row][column / 64] |= std::uint64_t{1} << column % 64; }

 private:
  int words_;
  std::vector<std::uint64_t> bits_;
};

template <class Visit>
void for_each_bit(std::span<const std::uint64_t> words, Visit&& visit) {
  for (int word = 0; word < count(words); ++word) {
    for (std::uint64_t left = words[word]; left != 0; left &= left - 1) visit(64 * word + std::countr_zero(left));
  }
}

int common_bits(std::span<const std::uint64_t> a, std::span<const std::uint64_t> b) {
  int bits = 0;
  for (std::size_t word = 0; word < a.size(); ++word) bits += std::popcount(a[word] & b[word]);
  return bits;
}

/// It takes first the tasks that bring the most open edges, and then those that leave the most candidates.
std::vector<int> grow_clique(int first, Adjacency& joined, Adjacency& open) {
  std::vector<int> clique;
  std::vector<std::uint64_t> members(joined[first].size());
  std::vector<std::uint64_t> candidates(members.size(), ~std::uint64_t{0});
  for (int next = first; next >= 0;) {
    clique.push_back(next);
    members[next / 64] |= std::uint64_t{1} << next % 64;
    std::ranges::transform(candidates, joined[next], candidates.begin(), std::bit_and<>());
    std::pair best(-1, -1);
    next = -1;
    for_each_bit(candidates, [&](int task) {
      const std::pair worth(common_bits(open[task], members), common_bits(joined[task], candidates));
      if (worth > best) std::tie(best, next) = std::pair(worth, task);
    });
  }
  for (const int task : clique)
    std::ranges::transform(open[task], members, open[task].begin(), [](auto a, auto b) { return a & ~b; });
  return clique;
}

}  // namespace

ConflictGraph::ConflictGraph(std::span<const Clause> clauses, const std::function<std::vector<Number>(int)>& numbers_of)
    : covered_(clauses.size()) {
  std::map<std::pair<int, int>, int> seen;  // by a variable and a start
  std::vector<std::optional<Pair>> pairs;
  for (const Clause& clause : clauses) {
    if (!pairs.emplace_back(orders_in(clause))) continue;
    for (const int v : clause.scope)
      ++seen[{v, pairs.back()->tasks[0].start}], ++seen[{v, pairs.back()->tasks[1].start}];
  }
  std::vector<std::array<int, 2>> plain(clauses.size());
  std::map<int, std::map<Number, int>> in_rooms;  // by a task without a room: the same in each room
  for (std::size_t at = 0; at < clauses.size(); ++at) {
    std::optional<Pair>& pair = pairs[at];
    if (pair && !add_conditions(*pair, clauses[at], seen)) pair.reset();
    if (pair && pair->rooms[0] != kNone && numbers_of(pair->rooms[0]).size() > kMostRooms) pair.reset();
    if (pair) plain[at] = {task_for(pair->tasks[0]), task_for(pair->tasks[1])};
  }
  const auto in_room = [&](int task, int room, Number number) {
    Task own = tasks_[task];
    own.conditions.push_back(Comparison::is(room, number));
    return in_rooms[task][number] = task_for(own);
  };
  for (std::size_t at = 0; at < clauses.size(); ++at) {
    if (!pairs[at]) continue;
    const auto [a, b] = plain[at];
    const auto [room_a, room_b] = pairs[at]->rooms;
    covered_[at] =
        tasks_[a].duration == pairs[at]->tasks[0].duration && tasks_[b].duration == pairs[at]->tasks[1].duration;
    if (room_a == kNone) join(a, b, true);
    const std::vector<Number> others = room_a == kNone ? std::vector<Number>() : numbers_of(room_b);
    for (const Number number : room_a == kNone ? others : numbers_of(room_a)) {
      if (std::ranges::count(others, number) > 0) join(in_room(a, room_a, number), in_room(b, room_b, number), true);
    }
  }
  // Tasks that never overlap do not overlap in one room either.
  for (std::size_t at = 0; at < clauses.size(); ++at) {
    if (!pairs[at] || pairs[at]->rooms[0] != kNone) continue;
    for (const auto& [number, task] : in_rooms[plain[at][0]]) {
      const std::map<Number, int>& others = in_rooms[plain[at][1]];
      if (others.contains(number)) join(task, others.at(number), false);
    }
  }
  for (std::vector<Edge>& edges : edges_) sort_unique(edges);
}

int ConflictGraph::task_for(const Task& task) {
  Task key = task;
  key.duration = 1;
  const auto [found, is_new] = numbers_.try_emplace(std::move(key), count(tasks_));
  if (is_new) tasks_.push_back(task), edges_.emplace_back();
  tasks_[found->second].duration = std::min(tasks_[found->second].duration, task.duration);
  return found->second;
}

void ConflictGraph::join(int a, int b, bool needed) {
  edges_[a].push_back({b, needed});
  edges_[b].push_back({a, needed});
}

std::vector<std::vector<int>> ConflictGraph::cliques_among(std::span<const int> tasks) const {
  std::vector<int> places(tasks_.size(), -1);
  for (int at = 0; at < count(tasks); ++at) places[tasks[at]] = at;
  Adjacency joined(count(tasks));
  Adjacency open(count(tasks));
  for (int at = 0; at < count(tasks); ++at) {
    for (const auto [other, needed] : edges_[tasks[at]]) {
      if (places[other] >= 0) joined.set(at, places[other]);
      if (places[other] >= 0 && needed) open.set(at, places[other]);
    }
  }
  std::vector<std::vector<int>> cliques;
  for (int first = 0; first < count(tasks); ++first) {
    while (common_bits(open[first], open[first]) > 0) {
      for (int& member : cliques.emplace_back(grow_clique(first, joined, open))) member = tasks[member];
    }
  }
  return cliques;
}

std::vector<bool> expand_cliques(const Problem& problem, Expansion& out) {
  std::vector<Clause> clauses;
  std::vector<std::size_t> places;
  for (std::size_t at = 0; at < problem.functions.size(); ++at) {
    if (const auto* clause = std::get_if<Clause>(&problem.functions[at].kind))
      clauses.push_back(*clause), places.push_back(at);
  }
  const ConflictGraph graph(clauses, [&](int v) { return *problem.numbers[v]; });
  const std::vector<Task>& tasks = graph.tasks();
  std::vector<std::vector<Number>> starts;
  for (const Task& task : tasks) starts.push_back(starts_of({&task, 1}, problem.numbers));
  for (const Number time : starts_of(tasks, problem.numbers)) {
    out.spend(count(tasks) / 10.0);
    std::vector<int> alive;
    for (int task = 0; task < count(tasks); ++task) {
      const auto next = std::ranges::upper_bound(starts[task], time - tasks[task].duration);
      if (next != starts[task].end() && *next <= time) alive.push_back(task);
    }
    for (const std::vector<int>& clique : graph.cliques_among(alive)) {
      if (std::ranges::none_of(clique, [&](int task) { return std::ranges::binary_search(starts[task], time); }))
        continue;
      Resource resource;
      for (const int task : clique) resource.tasks.push_back(tasks[task]);
      expand_at(resource, time, out);
    }
  }
  std::vector<bool> covered(problem.functions.size());
  for (int at = 0; at < count(clauses); ++at) covered[places[at]] = graph.covers(at);
  return covered;
}

}  // namespace mva::core
