#include "algorithms/schedule/local_bounds.hpp"

#include <map>
#include <numeric>
#include <set>

namespace mva::core::schedule {
namespace {

SumShare own_part_of(const SumShare& whole) {
  std::map<int, std::vector<const SumShare::Factor*>> factors_of;  // by total
  for (const SumShare::Factor& factor : whole.factors) factors_of[factor.total].push_back(&factor);
  std::vector<SumShare::Node> nodes = whole.nodes;
  std::ranges::sort(nodes, {}, &SumShare::Node::id);  // totals come after all that they read
  std::set<int> kept;
  const auto are_kept = [&](const std::vector<int>& scope) {
    return std::ranges::all_of(scope, [&](int v) { return kept.contains(v); });
  };
  const auto is_local = [&](const SumShare::Factor* factor) { return are_kept(factor->table->scope); };
  SumShare own{{}, {}, {}, {}, {}, whole.numbers};
  for (const SumShare::Node& node : nodes) {
    const std::vector<const SumShare::Factor*>& terms = factors_of[node.id];
    if (node.own < 0 && (node.slot >= 0 || terms.empty() || !std::ranges::all_of(terms, is_local))) continue;
    kept.insert(own.nodes.emplace_back(node).id);
    for (const SumShare::Factor* term : terms) own.factors.push_back(*term);
  }
  for (const SumShare::Factor* function : factors_of[-1]) {
    if (function->counted && is_local(function)) own.factors.push_back(*function);
  }
  std::ranges::copy_if(whole.clauses, std::back_inserter(own.clauses),
                       [&](const auto& clause) { return are_kept(clause.kind->scope); });
  for (const auto& [id, counted, resource] : whole.resources) {
    std::vector<Task> tasks;
    std::ranges::copy_if(resource->tasks, std::back_inserter(tasks),
                         [&](const Task& task) { return are_kept(variables_of(task)); });
    own.resources.push_back(
        {id, true, std::make_shared<const Resource>(Resource::of(std::move(tasks), resource->capacity))});
  }
  return own;
}

}  // namespace

LocalBounds::Search::Search(const SumShare& whole, const Stop& stop, double bytes, std::uint64_t key)
    : share(own_part_of(whole)),
      network(std::array{&std::as_const(share)}),
      pool(network, kForbidden, stop, bytes, key) {}

Cost LocalBounds::improve() {
  constexpr double kShareOfTime = 0.1;
  while ((begun_ < shares_.size() || !open_.empty()) && spent_ <= kShareOfTime * since_start_.seconds() &&
         !stop_.requested()) {
    const Stopwatch watch;
    if (begun_ < shares_.size()) {
      searches_[begun_] = std::make_unique<Search>(*shares_[begun_], stop_, bytes_ / count(shares_), key_);
      open_.push_front(begun_++);
    }
    const std::size_t agent = open_.front();
    open_.pop_front();
    Pool& pool = searches_[agent]->pool;
    pool.step();
    bounds_[agent] = pool.bound();
    bounds_[agent] < pool.incumbent.cost() ? open_.push_back(agent) : searches_[agent].reset();
    spent_ += watch.seconds();
  }
  return std::accumulate(bounds_.begin(), bounds_.end(), Cost{0}, add);
}

}  // namespace mva::core::schedule
