// What a block takes over from the answer before a change: components, and columns.
#include "algorithms/common/block_sums.hpp"
#include "algorithms/prices/block.hpp"

namespace mva::core::prices {

/// The latest of each aggregate. A column is only a proposal, and is priced again before the master sees it.
void Block::take_columns_of(Block& earlier) {
  constexpr int kMostColumns = 12;
  int touched = 0;
  for (int member = 0; member < count(block_.members); ++member)
    touched += revisions_[member] != earlier.revisions_[member] ? 1 : 0;
  if (touched > (count(block_.members) + 1) / 2) return;  // they would only slow the master down
  const std::vector<int> firsts = firsts_of(block_);
  std::map<int, int> taken;  // by aggregate
  for (auto column = earlier.columns_.rbegin(); column != earlier.columns_.rend(); ++column) {
    const int place = taken[column->first.aggregate]++;
    if (place >= kMostColumns) continue;
    if (place == count(earlier_columns_)) earlier_columns_.emplace_back(firsts.back());
    int at = earlier.aggregates_.at(column->first.aggregate).first;
    for (const Solution& row : column->second) {
      const PricedComponent& component = earlier.components_[at++];
      component.write(*row, std::span(earlier_columns_[place]).subspan(firsts[component.part().member]));
    }
  }
  for (std::vector<Value>& older : earlier.earlier_columns_) {
    if (count(earlier_columns_) < kMostColumns) earlier_columns_.push_back(std::move(older));
  }
}

/// Unless a function between agents has changed, the couplings are the same, and so are the numbers of the equations.
void Block::take_components_of(Block& earlier) {
  if (!earlier.extent_ || std::ranges::count(earlier.compiled_, 0) > 0) return;
  const auto is_unchanged = [&](int member) {
    return revisions_[member] == earlier.revisions_[member] && revisions_.back() == earlier.revisions_.back();
  };
  std::erase_if(separated_, is_unchanged);
  for (PricedComponent& component : earlier.components_) {
    const int member = component.part().member;
    if (is_unchanged(member)) component.reopen(*block_.members[member].table), reported_work_ += component.work();
    (is_unchanged(member) ? kept_ : retired_).push_back(std::move(component));
  }
  if (!kept_.empty()) kept_couplings_ = std::move(earlier.separation_->couplings);
}

PricesReply Block::recall(const Prices& command) {
  PricesReply reply;
  if (!has_offer()) return reply;
  // An aggregate may span blocks, so one that has run out must still give its part.
  if (command.earlier >= count(earlier_columns_)) return add_columns(command.round, offer_, reply), reply;
  reply.work = 1;
  const std::vector<int> firsts = firsts_of(block_);
  std::vector<Solution> rows = offer_;
  for_each_component([&](int at) {
    const PricedComponent& component = components_[at];
    Solution row =
        component.solution_in(std::span(earlier_columns_[command.earlier]).subspan(firsts[component.part().member]));
    if (row && component.allows(*row)) rows[at] = std::move(row);
  });
  add_columns(command.round, rows, reply);
  return reply;
}

}  // namespace mva::core::prices
