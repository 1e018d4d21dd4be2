// Joins the members' functions, and hands solutions back.
#include "runtime/execution/pool.hpp"

#include <algorithm>

#include "base/thresholds.hpp"

namespace mva::core {

Pool::Pool(Hosting& hosting, std::vector<const HostedAgent*> members, Cost cutoff, bool with_tables)
    : hosting_(hosting), members_(std::move(members)), firsts_{0} {
  std::map<int, int> number_of;  // by InterfaceId
  for (const HostedAgent* agent : members_) {
    const Subproblem& own = agent->subproblem();
    const std::vector<Shape> shapes = agent->proof_table->shapes();
    const auto is_small = [](const Shape& shape) { return unmerged_entries(shape) <= thresholds.pooled_table; };
    tabled_.push_back(with_tables && own.interface_count > 0 && std::all_of(shapes.begin(), shapes.end(), is_small));
    for (int v = 0; v < own.interface_count; ++v) number_of[own.public_ids[v]] = firsts_.back() + v;
    problem.sizes.insert(problem.sizes.end(), own.sizes.begin(),
                         own.sizes.begin() + (tabled_.back() ? own.interface_count : own.own_count));
    firsts_.push_back(count(problem.sizes));
  }

  double entries = 0;
  for (std::size_t m = 0; m < members_.size(); ++m) {
    hosting.resources.stop.check();
    const HostedAgent& agent = *members_[m];
    const Subproblem& own = agent.subproblem();
    std::vector<CostTable> functions = tabled_[m] ? std::vector<CostTable>() : own.local;
    if (tabled_[m]) {
      const auto chosen = hosting.rank.kept.chosen_for(agent.id);
      agent.proof_table->aim(chosen ? agent.presolved->approximate(*chosen) : std::vector<Value>(), cutoff);
      for (const PackedTable& table : agent.proof_table->whole(std::vector<Value>(own.interface_count, kNoValue)))
        functions.push_back(table.unpacked());
    }
    for (const CostTable& table : own.shared) {
      if (own.is_first_in(table, hosting.skeleton)) functions.push_back(table);
    }
    for (CostTable& table : functions) {
      for (int& v : table.scope) v = v < own.own_count ? firsts_[m] + v : number_of.at(own.public_ids[v]);
      entries += static_cast<double>(table.costs.size());
      problem.functions.push_back(std::move(table));
    }
  }
  lease_ = hosting.resources.memory.take(2 * entries * sizeof(Cost), "pooling the agents' functions");
}

std::vector<Value> Pool::earlier() const {
  std::vector<Value> all;
  for (std::size_t m = 0; m < members_.size(); ++m) {
    const auto chosen = hosting_.rank.kept.chosen_for(members_[m]->id);
    if (!chosen) return {};
    const std::vector<Value> own = members_[m]->presolved->approximate(*chosen);
    all.insert(all.end(), own.begin(), own.begin() + firsts_[m + 1] - firsts_[m]);
  }
  return all;
}

void Pool::share(std::span<const Value> values, SolutionKey key) const {
  for (std::size_t m = 0; m < members_.size(); ++m) {
    const HostedAgent& agent = *members_[m];
    std::vector<Value> own(values.begin() + firsts_[m], values.begin() + firsts_[m + 1]);
    hosting_.share(agent, key,
                   agent.presolved->restore(tabled_[m] ? agent.proof_table->solution(own) : std::move(own)));
  }
}

}  // namespace mva::core
