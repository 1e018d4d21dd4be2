// The master's commands, each with the reply that comes back up the tree. A command may be sent again, if a stage
// ended before its reply came.
#pragma once

#include <variant>

#include "agents/mailbox.hpp"
#include "agents/priced_component.hpp"

namespace mva::core::prices {

/// A block's solutions of all its components, seen from outside. Added up over all blocks, they make an assignment.
struct Offer {
  Cost cost = 0;
  std::vector<Cost> supply;  ///< by equation
  MVA_FIELDS(cost, supply)

  void merge(const Offer& other);
};

struct SurveyReply {
  static constexpr auto kType = "MOVERS";
  Movers movers;
  MVA_FIELDS(movers)

  void merge(const SurveyReply& other);
};
struct Survey {
  static constexpr auto kType = "SURVEY";
  using Reply = SurveyReply;
};

struct SeparateReply {
  static constexpr auto kType = "COUPLINGS";
  Couplings couplings;
  std::map<AgentId, int> components;  ///< by block
  MVA_FIELDS(couplings, components)

  void merge(const SeparateReply& other);
};
struct Separate {
  static constexpr auto kType = "SEPARATE";
  using Reply = SeparateReply;
  Movers movers;
  MVA_FIELDS(movers)
};

/// The sizes of things, for scaling. Each is a power of two or close to one, and says no more.
struct CompileReply {
  static constexpr auto kType = "SCALES";
  double ceiling = 0;      ///< no allowed assignment of the components costs more
  double log_spreads = 0;  ///< these two give the typical difference between two costs of a node
  double spreads = 0;
  std::vector<Cost> units;  ///< by equation: the most that one literal supplies
  bool exact = true;
  MVA_FIELDS(ceiling, log_spreads, spreads, units, exact)

  void merge(const CompileReply& other);
};
/// The components of all blocks are counted through, and cut into runs. Each run is an aggregate: one row of the master
/// for all its components, so that the master does not grow with their number.
struct Compile {
  static constexpr auto kType = "COMPILE";
  using Reply = CompileReply;
  Couplings outline;
  std::map<AgentId, int> first_components;
  int components = 0;
  int aggregates = 0;
  MVA_FIELDS(outline, first_components, components, aggregates)
};

/// An aggregate's solutions in one round of prices.
struct ColumnId {
  int round = 0;
  int aggregate = 0;
  MVA_FIELDS(round, aggregate)

  // NOLINTNEXTLINE(modernize-use-nullptr): a false alarm of clang-tidy 14
  auto operator<=>(const ColumnId&) const = default;
};

struct Column {
  int aggregate = 0;
  Cost cost = 0;
  std::vector<Subtotal> subtotals;  ///< in the order of the equations
  MVA_FIELDS(aggregate, cost, subtotals)
};
/// No two assignments differ by more.
inline constexpr Cost kMostDoubt = 2 * kMostWeight;
struct PricesReply {
  static constexpr auto kType = "ROWS";
  static constexpr bool kSigned = true;
  std::vector<Column> columns;  ///< in the order of the aggregates
  Cost weight = 0;              ///< of all together; kExcluded if a component has no solution
  Cost doubt = 0;               ///< by how much the best rows may weigh less
  double work = 0;
  MVA_FIELDS(columns, weight, doubt, work)

  void merge(const PricesReply& other);
};
/// It demands each component's best row. Those rows are the blocks' offer.
struct Prices {
  static constexpr auto kType = "PRICES";
  static constexpr bool kSigned = true;
  using Reply = PricesReply;
  int round = 0;
  int shift = 0;             ///< prices are in units of 2^-shift
  std::vector<Cost> prices;  ///< by equation
  std::vector<ColumnId> dropped = {};
  double widest = 0;  ///< of a beam, where a row takes a search
  /// If not negative, it demands only that column of an earlier answer, at today's costs. Work says that there was one.
  int earlier = -1;
  MVA_FIELDS(round, shift, prices, dropped, widest, earlier)
};

/// One side of a branch that a block proposed. Only that block knows what it is about.
struct Decision {
  AgentId block;
  int proposal = 0;
  bool upper = false;
  MVA_FIELDS(block, proposal, upper)
};
/// Frees about this share of the agents within their cores, and keeps the others at the best solution.
struct Neighbourhood {
  std::uint64_t key = 0;
  double share = 1;  ///< these two stand for the whole problem
  MVA_FIELDS(key, share)
};
struct RestrictReply {
  static constexpr auto kType = "RANGES";
  bool empty = false;  ///< a node has no value left
  bool narrowed = false;
  std::vector<Range> ranges;
  std::vector<ColumnId> excluded;
  double work = 0;
  MVA_FIELDS(empty, narrowed, ranges, excluded, work)

  void merge(const RestrictReply& other);
};
/// Enters a branch; or, with `room`, narrows the present one.
struct Restrict {
  static constexpr auto kType = "RESTRICT";
  static constexpr bool kSigned = true;
  using Reply = RestrictReply;
  std::vector<Decision> decisions;
  Neighbourhood neighbourhood;
  bool for_good = false;             ///< the branch is the whole problem
  std::vector<ColumnId> fixed = {};  ///< their aggregates have no other choice
  std::vector<Range> room = {};
  MVA_FIELDS(decisions, neighbourhood, for_good, fixed, room)
};

struct MixReply {
  static constexpr auto kType = "BRANCH";
  Offer offer;           ///< the column that counts most in each aggregate
  double score = -1;     ///< of the best branch; negative if every node has one value
  Decision branch = {};  ///< its side that counts more
  MVA_FIELDS(offer, score, branch)

  void merge(const MixReply& other);
};
/// The master's solution. It asks where to branch.
struct Mix {
  static constexpr auto kType = "MIX";
  using Reply = MixReply;
  int proposal = 0;
  std::vector<std::pair<ColumnId, double>> shares;
  std::vector<double> prices;
  MVA_FIELDS(proposal, shares, prices)
};

struct CloseReply {
  static constexpr auto kType = "CLOSED";
  double work = 0;
  MVA_FIELDS(work)

  void merge(const CloseReply& other) { work += other.work; }
};
/// At these prices, no better solution has a component that weighs more than `slack` above its least.
struct Close {
  static constexpr auto kType = "CLOSE";
  static constexpr bool kSigned = true;
  using Reply = CloseReply;
  int shift = 0;
  std::vector<Cost> prices;
  Cost slack = 0;
  bool as_core = false;  ///< that is only a guess, for sweeps and neighbourhoods
  MVA_FIELDS(shift, prices, slack, as_core)
};

/// What a coupling charges for leaving the state that it prefers at the prices; see responses.hpp.
struct Penalty {
  Cost target = 0;
  double least = 0;  ///< its priced cost there
  double below = 0;  ///< these two for each unit
  double above = 0;
  MVA_FIELDS(target, least, below, above)
};
/// It goes round the blocks, and each component in turn gives its best response. It is its own reply. With a `chance`,
/// it goes down the tree instead, and each block decides by itself whether it responds.
struct Sweep {
  static constexpr auto kType = "SWEEP";
  static constexpr bool kSigned = true;
  using Reply = Sweep;
  bool restarts = true;  ///< each component answers the prices alone
  std::uint64_t key = 0;
  int shift = 0;
  std::vector<double> prices;
  std::vector<double> noise;       ///< on each price
  std::vector<Penalty> penalties;  ///< these two by coupling
  std::vector<Cost> states;
  Offer offer = {};
  double work = 0;
  double chance = 0;
  bool undoes = false;  ///< the responses to the last one, which together did harm
  SolutionId keep = 0;  ///< the last KEEP of this stage, which it may overtake on its way round
  MVA_FIELDS(restarts, key, shift, prices, noise, penalties, states, offer, work, chance, undoes, keep)
};
struct SweepReply {
  static constexpr auto kType = "OFFER";
  Offer offer;
  double work = 0;
  MVA_FIELDS(offer, work)

  void merge(const SweepReply& other) { offer.merge(other.offer), work += other.work; }
};

/// Any reply that holds a subtotal or a cost, where parties mask those; see masking.hpp.
struct MaskedReply {
  static constexpr auto kType = "MASKED";
  std::vector<std::uint64_t> words;
  double lot = -1;  ///< these two for a branch: the highest lot wins
  std::optional<Decision> branch = {};
  MVA_FIELDS(words, lot, branch)

  void merge(const MaskedReply& other);
};

/// The last offers make a solution.
struct Keep {
  static constexpr auto kType = "KEEP";
  SolutionId solution = 0;
  MVA_FIELDS(solution)
};
struct End {
  static constexpr auto kType = "END";
  bool for_good = false;  ///< a block cannot do its part
  MVA_FIELDS(for_good)
};

using Command = std::variant<Survey, Separate, Compile, Prices, Restrict, Mix, Close, Sweep>;
using Reply =
    std::variant<SurveyReply, SeparateReply, CompileReply, PricesReply, RestrictReply, MixReply, CloseReply, Sweep>;

}  // namespace mva::core::prices
