// What a search in batches does next: try another order, build larger tables or tables for each prefix, widen its
// beam, or search.
//
// Tables g times as large take g times as long to build and shrink the search about as much, so it grows them until
// the two are in balance. It goes by counted work and never by a clock, and no choice affects whether the answer is
// right.
#pragma once

#include <cmath>

#include "search/beam_pass.hpp"

namespace mva::core::search {

/// Work is in nanoseconds, roughly.
struct Capacity {
  /// Sets `levels` and `domain`.
  static Capacity for_variables(std::span<const int> sizes);
  /// Building is partly bound by the memory, which threads share.
  static double builders_among(int threads);

  int orders = 1;
  int levels = 1;
  int words = 1;
  double domain = 2;        ///< a typical size
  double bytes = 0;         ///< for tables and beam passes
  double searchers = 1;     ///< how many times as fast as one thread the search goes
  double builders = 1;      ///< and the building of tables
  double pass_work = 0;     ///< that messages add to one pass over the levels
  int ranks = 1;            ///< that such a pass visits in turn, so that as many can go on at once
  int copies = 1;           ///< or else: ranks that each hold the whole problem, and make a pass alone
  bool conditions = false;  ///< it can build tables for each prefix
  MVA_FIELDS(orders, levels, words, domain, bytes, searchers, builders, pass_work, ranks, copies, conditions)

  /// Passes run into each other, so it takes more than one for each rank to keep all busy.
  int most_at_once() const { return ranks == 1 ? copies : 4 * ranks; }
  /// How many times as long as one pass these take together.
  double time_for(int passes) const {
    return ranks == 1 ? std::ceil(1.0 * passes / copies) : (passes + ranks - 1.0) / ranks;
  }
};

struct Allowance {
  std::optional<double> entries;  ///< of a variable's sums, if the user has chosen
  double horizon = 1e300;         ///< the work that there is time for
  double patience = 1e300;        ///< it gives up on a proof that would take much more
};

/// Tables for each prefix of an order; see prefixes.hpp.
struct Conditioning {
  int order = 0;
  double entries = 0;
  double prefixes = 1;  ///< at most
  MVA_FIELDS(order, entries, prefixes)
};

struct Action {
  enum class Kind : std::uint8_t {
    build,      ///< new tables, and then as for a beam
    beam,       ///< of `width`, and then a probe
    condition,  ///< tables and a probe for each prefix
    search,
    give_up,
  };
  Kind kind = Kind::build;
  int order = 0;
  double entries = 0;
  int width = 0;
  int samples = 0;                                ///< the width of the probe
  double budget = 0;                              ///< a search that takes more than this work was misjudged
  std::vector<int> rivals = {};                   ///< orders to build at the same time
  std::optional<Conditioning> conditioning = {};  ///< in place of `order` and `entries`
  MVA_FIELDS(kind, order, entries, width, samples, budget, rivals, conditioning)
};

class Tuner {
 public:
  Tuner(Capacity capacity, Allowance allowance);

  const Action& action() const { return action_; }
  /// After the probes of the move's order and of its rivals. `solved`: there is a cost to beat.
  void learn(std::span<const Findings> probes, bool solved);
  /// After `condition`, with the sum of the findings of the prefixes that are still open. Returns whether that is the
  /// best conditioning so far, which a later search with one is about.
  bool learn_of_prefixes(const Findings& open);
  /// Goes on after a pause in which the tables were dropped: from the order and the size that it had reached.
  void resume(Allowance allowance);
  /// A wider beam has found nothing better, so later ones get less.
  void doubt_beams() { trust_in_beams_ /= 3; }
  /// After a search has passed its budget.
  void overrun();
  /// The work that is still to come, at best.
  double forecast() const { return forecast_; }

 private:
  struct OrderTrial {
    int order;
    double search = -1;  // at the present size, if it has been tried
    double lag = 2.5;    // its search over the best one's, at the size before; a guess if it was not tried
  };
  struct Tables {
    int order = 0;
    double entries = 0;
    double work = INFINITY;  // to build them again, and to search
  };

  double build_work(double growth) const;
  double search_work(const Findings& findings) const;
  double possible_growth(double wanted) const;
  bool may_fall_within_reach(double search, double next_growth) const;
  int width_for(double work) const;
  int samples_for(double work) const;
  int worth_trying(double forecast, double growth) const;
  bool is_worth_a_build(const OrderTrial& trial, double growth) const;
  void grow(const OrderTrial& best, double growth, bool alone);
  void build(int order, double growth, int at_once = 1);
  double next_prefixes(double forecast) const;
  void decide(bool solved, bool may_beam);
  void note(std::span<const Findings> probes);

  Capacity capacity_;
  Allowance allowance_;
  Action action_;
  std::vector<OrderTrial> trials_;
  Findings last_;
  Tables best_smaller_;
  Conditioning best_conditioning_;
  double conditioned_work_ = INFINITY;  // of that, to build and to search
  // These three at the present size.
  int widest_beam_ = 0;
  double prefixes_ = 1;
  double trust_in_prefixes_ = 1;
  double spent_ = 0;
  double forecast_ = 0;
  double trust_in_beams_ = 1;
  int growths_ = 0;
  double gain_ = 0.8;                // the search shrinks by the growth to this power
  double seen_gain_ = 0;             // in the last growth alone
  std::optional<Findings> smaller_;  // of the order that was just grown
};

}  // namespace mva::core::search
