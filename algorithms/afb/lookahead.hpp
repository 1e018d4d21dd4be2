// Before AFB searches, a pass from the last agent to the first can tell each what its choices will cost the later ones.
//
// It is DPOP in small tables, as in A-DPOP (Petcu and Faltings 2005): where a sum would be too large, its parts are
// minimised one by one, which gives a lower bound. Each agent then pays its sums less the bounds that it passed on.
// These payments are never negative and add up to the true cost, so the search stays exact, and costs show far earlier.
//
// It starts from whole MVA tables, where pruned rows and rows past the cutoff are forbidden, so it is exact on what
// those keep. Shifted costs cancel in the sum, but for a constant that the first agent takes off again. They count
// towards the ceilings of their tables, and are left out where a total could overflow.
#pragma once

#include <map>

#include "algorithms/afb/interface_search.hpp"
#include "algorithms/afb/layout.hpp"
#include "tables/combine.hpp"

namespace mva::core::afb {

inline constexpr Parameter kLookahead{.key = "lookahead",
                                      .kind = Parameter::Kind::whole,
                                      .most = 1e12,
                                      .fallback_text = "0; auto chooses",
                                      .help = "Table entries per variable for bounds that guide the search"};

/// Tables whose last variable is the receiver's.
struct Bounds {
  static constexpr auto kType = "LOOKAHEAD";
  std::vector<PackedTable> tables;
  MVA_FIELDS(tables)
};

/// All later agents have done their part.
struct Turn {
  static constexpr auto kType = "LOOKAHEAD";
  std::vector<int> bounds_sent;             ///< by position
  std::vector<std::vector<int>> listeners;  ///< by position: see View
  Cost constant = 0;
  Cost surplus = 0;  ///< that was added to keep tables from going negative
  MVA_FIELDS(bounds_sent, listeners, constant, surplus)
};

/// One agent's part in the pass.
class Lookahead {
 public:
  Lookahead(const Layout& layout, const AgentSetup& setup);

  void take_table(const std::vector<PackedTable>& table);
  void take(const Bounds& bounds);
  void take(const Turn& turn) { turn_ = turn; }
  bool ready() const { return has_table_ && turn_ && received_ == turn_->bounds_sent.at(position_); }

  struct Outcome {
    std::shared_ptr<const Payments> payments;
    View view;
    std::map<int, Bounds> bounds;  ///< by position
    Turn turn;
  };
  Outcome run();

 private:
  using MiniBucket = std::vector<PackedTable>;

  int position_of(int variable) const { return layout_.chains.position[skeleton_.owner(variable)]; }
  int last_position(const PackedTable& table, int below) const;
  Schedule schedule() const;
  void add_own(const PackedTable& table);
  int narrowest(const std::vector<int>& variables) const;
  Payments::Level eliminate(int variable);
  void match_moments(std::vector<MiniBucket>& minis, int variable);
  void listen(const std::vector<Payments::Level>& levels);

  const Layout& layout_;
  const Subproblem& own_;
  const Skeleton& skeleton_;
  Resources& resources_;
  double entries_;
  int position_;
  std::vector<PackedTable> tables_;  // over representatives
  bool has_table_ = false;
  int received_ = 0;
  std::optional<Turn> turn_;
};

}  // namespace mva::core::afb
