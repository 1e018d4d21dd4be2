// Records news, and says what it proves.
#include "runtime/solutions/ledger.hpp"

#include <algorithm>
#include <stdexcept>

namespace mva::core {

void Ledger::record(News& news) {
  for (const News::Price& price : news.prices) {
    accounts_.at(price.group).candidates[price.key].cost = price.cost;
    accept_if_complete(price.group, price.key);
  }
  for (News::Share& share : news.shares) {
    const int group = groups_.of_agent.at(share.agent);
    auto& shares = accounts_[group].candidates[share.key].shares;
    shares.insert_or_assign(shares.end(), share.agent, std::move(share.values));
    accept_if_complete(group, share.key);
  }
  for (const News::Price& bound : news.bounds)
    accounts_.at(bound.group).bound = std::max(accounts_.at(bound.group).bound, bound.cost);
}

void Ledger::accept_if_complete(int group, SolutionKey key) {
  Account& account = accounts_[group];
  Candidate& candidate = account.candidates[key];
  const bool better = candidate.cost && (*candidate.cost < account.cost || account.cost >= kForbidden);
  if (key > account.key && better && candidate.shares.size() == groups_.members[group].size()) {
    for (auto& [agent, values] : candidate.shares) values_[agent] = std::move(values);
    account.key = key;
    account.cost = *candidate.cost;
    ++version_;
  }
  account.candidates.erase(account.candidates.begin(), account.candidates.upper_bound(account.key));
}

std::vector<SolutionKey> Ledger::best_keys() const {
  std::vector<SolutionKey> keys;
  for (const Account& account : accounts_) keys.push_back(account.key);
  return keys;
}

std::vector<Cost> Ledger::best_costs() const {
  std::vector<Cost> costs;
  for (const Account& account : accounts_) costs.push_back(account.cost);
  return costs;
}

std::vector<Cost> Ledger::bounds() const {
  std::vector<Cost> bounds;
  for (const Account& account : accounts_) bounds.push_back(account.bound);
  return bounds;
}

bool Ledger::has_values() const {
  return std::ranges::none_of(accounts_, [](const Account& account) { return account.key == kNoSolution; });
}

std::optional<Cost> Ledger::cost() const {
  Cost total = 0;
  for (const Account& account : accounts_) total = add(total, account.cost);
  return total < limit_ ? std::optional(total) : std::nullopt;
}

Cost Ledger::bound() const {
  Cost total = 0;
  for (const Account& account : accounts_) total = add(total, account.bound);
  return total;
}

Verdict Ledger::verdict(bool may_prove) const {
  if (may_prove && std::ranges::any_of(accounts_, [](const Account& account) { return account.bound > account.cost; }))
    throw std::logic_error("internal error: a bound is above the cost of a solution; please report this");
  const std::optional<Cost> best = cost();
  if (best) return may_prove && bound() >= *best ? Verdict::optimal : Verdict::feasible;
  return may_prove && bound() >= limit_ ? Verdict::infeasible : Verdict::unknown;
}

}  // namespace mva::core
