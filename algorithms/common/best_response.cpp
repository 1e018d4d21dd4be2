#include "algorithms/common/best_response.hpp"

#include <algorithm>

#include "base/thresholds.hpp"

namespace mva::core {

BestResponse::BestResponse(const Subproblem& own) : own_(own) {
  std::vector<std::size_t> block_of;
  for (int v = 0; v < own.interface_count; ++v) {
    if (blocks_.empty() || tuple_count(blocks_.back().sizes) * own.sizes[v] > thresholds.joint_rows)
      blocks_.emplace_back().first = v;
    blocks_.back().sizes.push_back(own.sizes[v]);
    block_of.push_back(blocks_.size() - 1);
  }
  for (const CostTable& function : own.shared) {
    for (const int v : function.scope) {
      if (v >= own.interface_count) continue;
      std::vector<const CostTable*>& functions = blocks_[block_of[v]].functions;
      if (functions.empty() || functions.back() != &function) functions.push_back(&function);
    }
  }
}

Demand BestResponse::begin(std::span<const Value> values) {
  values_.assign(values.begin(), values.end());
  block_ = 0;
  settled_ = 0;
  gain_ = {};
  return ask();
}

Demand BestResponse::ask() {
  if (settled_ == blocks_.size()) return {};
  const Block& block = blocks_[block_];
  // Every combination in turn, from the present one round to the present one.
  const std::span<Value> tuple = std::span(values_).subspan(block.first, block.sizes.size());
  const int combinations = static_cast<int>(tuple_count(block.sizes));
  rows_.clear();
  for (int row = 0; row < combinations; ++row, next_tuple(tuple, block.sizes))
    rows_.insert(rows_.end(), values_.begin(), values_.begin() + own_.interface_count);
  return {Demand::Kind::rows, rows_, combinations};
}

Demand BestResponse::take(std::span<const Score> rows) {
  const Block& block = blocks_[block_];
  const std::span<Value> tuple = std::span(values_).subspan(block.first, block.sizes.size());
  Score present;
  Score least;
  std::size_t best = 0;
  for (std::size_t row = 0; row < rows.size(); ++row, next_tuple(tuple, block.sizes)) {
    Score score = rows[row];
    for (const CostTable* function : block.functions) score += Score::of(function->at(values_));
    if (row == 0) present = least = score;
    if (score < least) {
      least = score;
      best = row;
    }
  }
  std::copy_n(&rows_[best * own_.interface_count], own_.interface_count, values_.begin());
  gain_ += present - least;
  settled_ = best > 0 ? 1 : settled_ + 1;
  block_ = (block_ + 1) % blocks_.size();
  return ask();
}

}  // namespace mva::core
