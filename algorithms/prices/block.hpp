// A block's side of `prices`: its members' components, and an answer to each of the master's commands.
#pragma once

#include "algorithms/common/sweeps/sweep_plan.hpp"
#include "algorithms/prices/admission.hpp"
#include "algorithms/prices/masking.hpp"
#include "algorithms/prices/responses.hpp"

namespace mva::core::prices {

/// It lives from stage to stage. After a change, the members that it has not touched keep their components.
class Block {
 public:
  static constexpr bool kOutlivesAnswer = true;

  Block(const SweepPlan& layout, const AgentSetup& setup);

  /// The members' values in the best solution so far, or none.
  void begin_stage(std::span<const Value> best) { earlier_.assign(best.begin(), best.end()); }

  SurveyReply answer(const Survey& command);
  SeparateReply answer(const Separate& command);
  CompileReply answer(const Compile& command);
  PricesReply answer(const Prices& command);
  RestrictReply answer(const Restrict& command);
  MixReply answer(const Mix& command);
  CloseReply answer(const Close& command);
  Sweep answer(Sweep token);

  /// Whether it is ready for this command of another party.
  bool admits(const Separate& /*command*/) const { return true; }
  bool admits(const Survey& /*command*/) const { return true; }
  bool admits(const Compile& command) const;
  bool admits(const auto& command) const { return extent_ && fits(command, *extent_); }
  bool has_offer() const { return extent_ && std::ranges::count(offer_, nullptr) == 0; }
  Extent extent() const { return extent_.value_or(Extent()); }
  /// For one reply, where there are masks. Only that to RESTRICT needs the columns.
  Masking masking(bool with_columns) const;

  /// Its last offer becomes the best solution. Returns the values, as Mailbox::keep takes them.
  std::vector<Value> keep();

 private:
  using Solution = PricedComponent::Solution;
  struct Branch {
    int component = 0;
    int node = 0;
    int first_upper = 0;  // a literal
  };

  void take_components_of(Block& earlier);
  void take_columns_of(Block& earlier);
  PricesReply recall(const Prices& command);
  void add_columns(int round, std::span<const Solution> rows, PricesReply& reply);
  void compile_diagrams();
  void take_over_best();
  void for_each_component(const std::function<void(int)>& work);
  /// Since it was last asked.
  double take_work();
  void add_offer(Offer& offer) const;
  void enter(const Restrict& command);
  void consider_branches(int component, std::span<const double> shares, std::span<const double> prices, MixReply& reply,
                         Branch& branch) const;

  AgentId self_;
  const AgentBlock& block_;
  Resources& resources_;
  Masks* masks_;
  std::optional<Extent> extent_;  // once it is compiled
  std::vector<SumShare> made_shares_;
  std::vector<const SumShare*> shares_;
  std::vector<int> revisions_;  // by member, and last the shared one
  // Of an earlier answer, until it is compiled.
  std::vector<PricedComponent> kept_;
  std::vector<PricedComponent> retired_;  // of members that have changed; their diagrams may still serve
  std::optional<Couplings> kept_couplings_;
  std::vector<int> separated_;                       // the members without kept components
  std::vector<std::vector<Value>> earlier_columns_;  // the members' values in each
  std::optional<Separation> separation_;
  std::vector<PricedComponent> components_;
  std::vector<char> compiled_;                     // by component
  std::map<int, std::pair<int, int>> aggregates_;  // its components of each, from the first to the end
  std::map<ColumnId, std::vector<Solution>> columns_;
  std::map<int, Branch> proposals_;
  std::optional<Responses> responses_;
  std::vector<Solution> offer_;  // these two by component
  std::vector<Solution> best_;
  std::vector<Value> earlier_;
  double reported_work_ = 0;
  double last_work_ = 0;
  std::int64_t reported_rows_ = 0;
};

}  // namespace mva::core::prices
