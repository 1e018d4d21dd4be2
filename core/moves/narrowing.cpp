#include "moves/narrowing.hpp"

#include <algorithm>
#include <cmath>

namespace mva::core::moves {

/// Takes the variable with the smallest sum while one is small enough, and else fixes one of the best connected.
/// Chance has a part in both, so that no variable is fixed in every move.
std::vector<int> Narrower::order(std::span<const int> sizes, const Lists<int>& scopes, int eliminable,
                                 double most_entries, Random& random, const Stop& stop) {
  std::vector<int> order;
  if (eliminable == 0) return order;
  neighbours_.resize(std::max<std::size_t>(neighbours_.size(), eliminable));
  for (int variable = 0; variable < eliminable; ++variable) neighbours_[variable].clear();
  for (int s = 0; s < count(scopes); ++s) {
    for (const int a : scopes[s]) {
      for (const int b : scopes[s]) {
        if (a != b && a < eliminable) neighbours_[a].push_back(b);
      }
    }
  }
  bits_.clear();
  for (const int size : sizes) bits_.push_back(std::log2(static_cast<float>(size)));
  versions_.assign(eliminable, 0);
  luck_.resize(eliminable);
  narrow_.clear();
  wide_.clear();
  const auto most_bits = static_cast<float>(std::log2(most_entries) + 1e-3);
  const auto queue = [&](int variable) {
    float bits = bits_[variable];
    for (const int other : neighbours_[variable]) bits += bits_[other];
    std::vector<Ticket>& heap = bits <= most_bits ? narrow_ : wide_;
    const float key = bits <= most_bits ? luck_[variable] / 2 - bits : bits * (1 + luck_[variable]);
    heap.push_back({key, variable, ++versions_[variable]});
    std::push_heap(heap.begin(), heap.end());
  };
  for (int variable = 0; variable < eliminable; ++variable) {
    sort_unique(neighbours_[variable]);
    luck_[variable] = static_cast<float>(random.unit());
    queue(variable);
  }
  for (int left = eliminable; left > 0;) {
    const bool eliminates = !narrow_.empty();
    std::vector<Ticket>& heap = eliminates ? narrow_ : wide_;
    std::pop_heap(heap.begin(), heap.end());
    const Ticket ticket = heap.back();
    heap.pop_back();
    if (ticket.version != versions_[ticket.variable]) continue;
    if (left-- % 256 == 0) stop.check();
    ++versions_[ticket.variable];
    if (eliminates) order.push_back(ticket.variable);
    const std::vector<int>& around = neighbours_[ticket.variable];
    for (const int other : around) {
      if (other >= eliminable) break;
      std::vector<int>& theirs = neighbours_[other];
      if (eliminates && around.size() > 1) {
        merged_.clear();
        std::set_union(theirs.begin(), theirs.end(), around.begin(), around.end(), std::back_inserter(merged_));
        theirs.assign(merged_.begin(), merged_.end());
      }
      std::erase_if(theirs, [&](int variable) { return variable == other || variable == ticket.variable; });
      queue(other);
    }
  }
  return order;
}

Outcome::Outcome(const Lists<int>& scopes, int eliminated) : tables(eliminated) {
  // Each bucket's other variables, as a linked list that may repeat some.
  std::vector<int> heads(eliminated, -1);
  std::vector<std::pair<int, int>> links;
  const auto place = [&](std::span<const int> scope) {
    if (scope.empty()) return;
    if (scope[0] >= eliminated) return left.add(scope);
    ++tables[scope[0]];
    for (const int other : scope.subspan(1)) links.emplace_back(other, std::exchange(heads[scope[0]], count(links)));
  };
  for (int s = 0; s < count(scopes); ++s) place(scopes[s]);
  std::vector<int> rest;
  for (int variable = 0; variable < eliminated; ++variable) {
    rest.clear();
    for (int link = heads[variable]; link >= 0; link = links[link].second) rest.push_back(links[link].first);
    sort_unique(rest);
    place(rest);
  }
}

}  // namespace mva::core::moves
