#include "algorithms/common/best_response.hpp"

#include <algorithm>
#include <numeric>

namespace mva::core {

BestResponse::BestResponse(const AgentSetup& setup, Random* ties, Weigh weigh)
    : own_(setup.subproblem), checks_(setup.mailbox.checks), ties_(ties), weigh_(std::move(weigh)) {
  std::vector<int> variables(own_.interface_count);
  std::iota(variables.begin(), variables.end(), 0);
  for (std::span<const int> left = variables; !left.empty();)
    left = left.subspan(joints_.emplace_back(setup, left).variables().size());
}

Demand BestResponse::find(std::span<const Value> values, const Supply& supply) {
  if (supply.rows.empty()) {
    values_.assign(values.begin(), values.end());
    joint_ = settled_ = 0;
    gain_ = {};
    sidestep_.clear();
    sidesteps_ = 0;
  } else {
    take(supply.rows);
  }
  return settled_ == joints_.size() ? Demand{} : joints_[joint_].ask(values_, rows_);
}

inline Score BestResponse::score(const JointDomain& joint, Score row) const {
  Score sum = weigh_ ? weigh_(count(own_.shared), row, values_) : row;
  for (const int function : joint.functions()) {
    const Score cost = Score::of(own_.shared[function].at(values_));
    sum += weigh_ ? weigh_(function, cost, values_) : cost;
  }
  return sum;
}

void BestResponse::take(std::span<const Score> rows) {
  const JointDomain& joint = joints_[joint_];
  const auto values_of = [&](std::size_t row) {
    return std::span(rows_).subspan(row * own_.interface_count, own_.interface_count);
  };
  if (settled_ == 0) seen_.present = rows[0];
  checks_.add(rows.size() * joint.functions().size());
  Score present;
  Score least;
  std::size_t best = 0;
  int equals = 0;
  for (std::size_t row = 0; row < rows.size(); ++row, joint.step(values_)) {
    seen_ = {seen_.present, std::min(seen_.least, rows[row]), std::max(seen_.greatest, rows[row])};
    const Score total = score(joint, rows[row]);
    if (row == 0) {
      present = least = total;
    } else if (total < least) {
      least = total;
      best = row;
      equals = 1;
    } else if (ties_ == nullptr || least < total) {
      continue;
    } else if (best > 0) {
      best = ties_->below(++equals) == 0 ? row : best;
    } else if (ties_->below(++sidesteps_) == 0) {
      sidestep_.assign(values_of(row).begin(), values_of(row).end());
    }
  }
  std::ranges::copy(values_of(best), values_.begin());
  gain_ += present - least;
  settled_ = best > 0 ? 1 : settled_ + 1;
  joint_ = (joint_ + 1) % joints_.size();
}

}  // namespace mva::core
