// One agent's place in the line for one round: its tables, and the assignments that it has in hand.
#pragma once

#include "algorithms/batchbb/layout.hpp"
#include "algorithms/batchbb/table_chunks.hpp"
#include "search/frontier.hpp"

namespace mva::core::batchbb {

class Segment {
 public:
  Segment(const Layout& layout, const AgentSetup& setup, Round own_round);

  bool first() const { return position_ == 0; }
  bool last() const { return position_ + 1 == count(line_); }
  AgentId at(int position) const { return line_[position]; }
  std::span<const AgentId> earlier() const { return std::span(line_).first(position_); }
  AgentId before() const { return line_[position_ - 1]; }
  AgentId after() const { return line_[position_ + 1]; }
  bool is_near(int position) const { return rank_at(position) == rank_at(position_); }

  /// Once `lookahead` is ready.
  Lookahead::Outcome look_ahead();
  void pass(BeamMessage& beam_message, Cost cutoff);

  void take(const BatchMessage& message);
  /// Whether the next agent has room for more.
  bool may_send() const { return last() || under_way_ < layout_.window_between(line_[position_], after()); }
  search::Frontier::Output send();
  void credit(std::size_t assignments) { under_way_ -= assignments; }
  /// What the agent before should be told of now, or 0.
  std::size_t credit_due();

  const Round round;
  std::optional<Lookahead> lookahead;
  TableChunks chunks;
  std::optional<search::Frontier> frontier;  ///< from the first batch on
  double budget = 1e300;
  bool overrun = false;
  bool leads_front = false;  ///< nothing is left before it
  int sends_to_next_front = 0;

 private:
  int rank_at(int position) const { return layout_.rank_of[line_[position]]; }

  const Layout& layout_;
  const Layout::Candidate& candidate_;
  const std::vector<AgentId>& line_;
  int position_;
  Resources& resources_;
  Random random_;
  std::vector<search::Level> levels_;
  MemoryBudget::Lease window_lease_;
  double shipped_bytes_ = 0;  // of tables, to other ranks
  std::size_t under_way_ = 0;
  std::size_t uncredited_ = 0;
};

}  // namespace mva::core::batchbb
