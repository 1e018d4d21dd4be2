#include "algorithms/mgm2/joint_move.hpp"

#include <numeric>

namespace mva::core::mgm2 {
namespace {

constexpr Score kNoGain{INT64_MIN, 0};

JointDomain draw_domain(const AgentSetup& setup, const std::vector<int>& read, Random& random) {
  std::vector<int> variables(setup.subproblem.interface_count);
  std::iota(variables.begin(), variables.end(), 0);
  random.shuffle(variables);
  std::stable_partition(variables.begin(), variables.end(), [&](int v) { return std::ranges::binary_search(read, v); });
  return {setup, variables};
}

}  // namespace

JointMove::JointMove(const AgentSetup& setup, const Neighbourhood& neighbours, AgentId partner, Random& random)
    : own_(setup.subproblem),
      neighbours_(neighbours),
      stop_(setup.resources.stop),
      checks_(setup.mailbox.checks),
      domain_(draw_domain(setup, neighbours.read_by(neighbours.index_of(partner)), random)) {
  std::ranges::copy_if(domain_.variables(), std::back_inserter(shown_), [&](int v) {
    return std::ranges::binary_search(neighbours.read_by(neighbours.index_of(partner)), v);
  });
  for (int function = 0; function < count(own_.shared); ++function) {
    const auto is_partners = [&](int v) { return setup.skeleton.owner(own_.public_ids[v]) == partner; };
    if (std::ranges::any_of(own_.shared[function].scope, is_partners)) joint_.push_back(function);
  }
  std::ranges::set_difference(domain_.functions(), joint_, std::back_inserter(others_));
}

Demand JointMove::ask(std::span<const Value> values) {
  values_.assign(values.begin(), values.end());
  return domain_.ask(values_, rows_);
}

Score JointMove::price(const std::vector<int>& functions) const {
  checks_.add(functions.size());
  Score sum;
  for (const int function : functions) sum += Score::of(own_.shared[function].at(values_));
  return sum;
}

void JointMove::take(std::span<const Score> rows) {
  std::size_t tuples = 1;
  for (const int v : shown_) tuples *= own_.sizes[v];
  gains_.assign(tuples, kNoGain);
  best_rows_.resize(tuples);
  const Score present = rows[0] + price(others_);
  for (std::size_t row = 0; row < rows.size(); ++row, domain_.step(values_)) {
    std::size_t tuple = 0;
    for (const int v : shown_) tuple = tuple * own_.sizes[v] + values_[v];
    if (const Score gain = present - (rows[row] + price(others_)); gains_[tuple] < gain) {
      gains_[tuple] = gain;
      best_rows_[tuple] = row;
    }
  }
}

Offer JointMove::offer() const {
  Offer offer{{}, gains_};
  for (const int v : shown_) offer.variables.push_back(own_.public_ids[v]);
  return offer;
}

JointMove::Deal JointMove::join(const Offer& offer) {
  std::vector<int> variables;
  std::vector<int> sizes;
  for (const InterfaceId id : offer.variables)
    sizes.push_back(own_.sizes[variables.emplace_back(neighbours_.number_of(id))]);
  const Score present = price(joint_);
  Deal best{kNoGain};
  std::vector<Value> tuple(sizes.size());
  for (int theirs = 0; theirs < count(offer.gains); ++theirs, next_tuple(tuple, sizes)) {
    if (theirs % 64 == 63) stop_.check();
    for (std::size_t i = 0; i < tuple.size(); ++i) values_[variables[i]] = tuple[i];
    for (int own = 0; own < count(gains_); ++own) {
      // No function costs less than nothing.
      const Score most = gains_[own] + offer.gains[theirs] + present;
      if (!(best.gain < most)) continue;
      std::ranges::copy(choice(own), values_.begin());
      if (const Score gain = most - price(joint_); best.gain < gain) best = {gain, own, theirs};
    }
  }
  return best;
}

std::span<const Value> JointMove::choice(int tuple) const {
  return std::span(rows_).subspan(best_rows_.at(tuple) * own_.interface_count, own_.interface_count);
}

}  // namespace mva::core::mgm2
