// Before a search, a pass from the last agent to the first can tell each what its choices will cost the later ones.
//
// It is DPOP in small tables, as in A-DPOP (Petcu and Faltings 2005); see split_bucket.hpp. Each agent then pays its
// sums less the bounds that it passed on. These payments are never negative and add up to the true cost, so the search
// stays exact, and costs show far earlier.
//
// It starts from whole MVA tables, where pruned rows and rows past the cutoff are forbidden, so it is exact on what
// those keep.
#pragma once

#include <map>

#include "algorithms/common/line.hpp"
#include "tables/split_bucket.hpp"

namespace mva::core {

inline constexpr Parameter kLookahead{.key = "lookahead",
                                      .kind = Parameter::Kind::whole,
                                      .most = 1e12,
                                      .fallback_text = "0, or chosen by the search",
                                      .help = "Table entries per variable for bounds that guide the search"};

/// What the later agents have done, once all have.
struct Tally {
  std::vector<int> bounds_sent;  ///< by position
  Cost constant = 0;
  Cost surplus = 0;  ///< see SplitBucket
  MVA_FIELDS(bounds_sent, constant, surplus)

  /// After the first agent: no solution costs less.
  Cost bound() const { return without(constant, surplus); }
};

/// One agent's part in the pass. Its tables are over canonical variables.
class Lookahead {
 public:
  /// `entries` are those of one variable's sums, roughly.
  Lookahead(const Lines& lines, const AgentSetup& setup, double entries);

  void take_table(const std::vector<PackedTable>& table);
  /// Tables from a later agent, whose last variable is this one's.
  void take_bounds(const std::vector<PackedTable>& tables);
  /// One more of them, ahead of the rest.
  void take_early(PackedTable table) { tables_.push_back(std::move(table)); }
  void take_tally(Tally tally) { tally_ = std::move(tally); }
  bool ready() const { return has_table_ && tally_ && received_ == tally_->bounds_sent.at(position_); }

  /// For what another party sends.
  bool admits(const Shape& shape) const;
  bool admits(const std::vector<PackedTable>& tables) const;
  bool admits(const Tally& tally) const { return count(tally.bounds_sent) == position_ + 1; }

  /// Those that this agent chooses. Once it is ready, each must be eliminated, the last to get a value first.
  std::vector<int> variables() const;
  const std::vector<PackedTable>& tables() const { return tables_; }
  SplitBucket eliminate(int variable);

  struct Outcome {
    std::map<int, std::vector<PackedTable>> bounds;  ///< by position
    Tally tally;                                     ///< for the agent before
  };
  Outcome finish();

  /// The last agent before this one that has a variable in the table, or -1.
  int last_position(const PackedTable& table) const;

 private:
  int position_of(int variable) const { return lines_.chains.position[skeleton_.owner(variable)]; }
  void add_own(const PackedTable& table);

  const Lines& lines_;
  const Subproblem& own_;
  const Skeleton& skeleton_;
  Resources& resources_;
  Splitting splitting_;
  int position_;
  std::vector<PackedTable> tables_;
  bool has_table_ = false;
  int received_ = 0;
  std::optional<Tally> tally_;
};

}  // namespace mva::core
