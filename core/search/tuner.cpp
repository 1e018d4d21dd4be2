#include "search/tuner.hpp"

#include <algorithm>
#include <cmath>

#include "base/thresholds.hpp"

namespace mva::core::search {
namespace {

constexpr double kLargestGrowth = 32;
constexpr double kLargestEntries = 1 << 30;
constexpr double kShareOfOrders = 0.3;
constexpr int kMostOrders = 10;  // at one size, and one more for each rank
constexpr double kShareOfBeams = 0.1;
constexpr double kShareOfLateGain = 0.6;
constexpr double kLuckOfTheBest = 1.6;
constexpr double kProbeNoise = 1.15;  // as a factor
constexpr double kShareOfProbes = 0.2;
constexpr double kWidestProbe = 8000;
constexpr double kOptimism = 3;
constexpr double kWorthATry = 10;     // a growth is, if the work that it may save is this many times its own
constexpr double kLeastPrefixes = 4;  // times those before
constexpr double kShareOfPrefixes = 0.3;
constexpr double kBeamWork = 80;  // for each assignment and level
constexpr double kWidestBeam = 1 << 20;

}  // namespace

Capacity Capacity::for_variables(std::span<const int> sizes) {
  Capacity capacity;
  capacity.levels = std::max(count(sizes), 1);
  double bits = 0;
  double free = 1e-9;
  for (const int size : sizes) {
    bits += std::log2(size);
    free += size > 1 ? 1 : 0;
  }
  capacity.domain = std::exp2(bits / free);
  return capacity;
}

double Capacity::builders_among(int threads) {
  return std::pow(threads, 0.8);
}

Tuner::Tuner(Capacity capacity, Allowance allowance) : capacity_(capacity), allowance_(allowance) {
  for (int order = 0; order < capacity.orders; ++order) trials_.push_back({order});
  const double fitting = capacity.bytes / (capacity.levels * 2.0 * sizeof(Cost));
  // Small tables cost no less than these: what counts is the entries that are left of a sum.
  const double first = thresholds.first_entries * std::clamp(capacity.domain * capacity.domain / 9, 1.0, 12.0);
  action_.entries = allowance.entries.value_or(std::clamp(fitting, 1.0, first));
  action_.width = width_for(0);
  action_.samples = samples_for(0);
}

double Tuner::build_work(double growth) const {
  return last_.overhead + last_.built * growth / capacity_.builders + 3 * capacity_.pass_work;
}

double Tuner::search_work(const Findings& findings) const {
  return findings.search * thresholds.search_dread / capacity_.searchers;
}

/// Less than a domain's size would change few tables. Returns 1 if there is no room or time for that.
double Tuner::possible_growth(double wanted) const {
  const double least = std::clamp(capacity_.domain, 4.0, kLargestGrowth);
  const double most = std::min({capacity_.bytes / (2 * last_.bytes + 1), kLargestEntries / action_.entries,
                                (allowance_.horizon - spent_) / 3 / (last_.built / capacity_.builders + 1)});
  return allowance_.entries || most < least ? 1 : std::clamp(wanted, least, std::min(most, kLargestGrowth));
}

int Tuner::width_for(double work) const {
  const double affordable = trust_in_beams_ * kShareOfBeams * work / (capacity_.levels * (kBeamWork + capacity_.words));
  const double fitting = capacity_.bytes / 32 / Batch::bytes_for(capacity_.words);
  return static_cast<int>(std::max(std::min({std::max(affordable, thresholds.first_beam), fitting, kWidestBeam}), 1.0));
}

/// A narrow probe can be twofold off, and so pass over the best order.
int Tuner::samples_for(double work) const {
  const double affordable = kShareOfProbes * work / (capacity_.levels * (kBeamWork + capacity_.words));
  const double fitting = capacity_.bytes / 32 / capacity_.domain / Batch::bytes_for(capacity_.words);
  return static_cast<int>(std::max(std::min({affordable, fitting, kWidestProbe}), thresholds.probe_rows));
}

/// How many orders may be tried in all, at one size.
int Tuner::worth_trying(double forecast, double growth) const {
  const double builds = kShareOfOrders * std::min(forecast, allowance_.horizon / 3) / build_work(growth);
  int orders = growths_ < 2 && capacity_.time_for(2) < 2 * builds ? 2 : 1;
  while (orders < kMostOrders * capacity_.copies + capacity_.ranks && capacity_.time_for(orders + 1) < builds) ++orders;
  return orders;
}

/// From one size to the next, an order's search changes by a random factor of about 3. So one that was level saves a
/// quarter of the work on average, and one that lagged far less. If it loses, the best is mostly built again.
bool Tuner::is_worth_a_build(const OrderTrial& trial, double growth) const {
  return trial.search < 0 && (growths_ == 0 || kShareOfOrders * forecast_ / std::pow(trial.lag, 1.6) >
                                                   (capacity_.ranks > 1 ? 1 : 1.5) * build_work(growth));
}

/// The better half of the orders that were tried stay in, ahead of the others.
void Tuner::grow(const OrderTrial& best, double growth, bool alone) {
  if (const double work = best.search + build_work(1); work < best_smaller_.work)
    best_smaller_ = {best.order, action_.entries, work};
  const auto untried = std::ranges::find_if(trials_, [](const OrderTrial& trial) { return trial.search < 0; });
  trials_.erase(trials_.begin() + (untried - trials_.begin() + 1) / 2, untried);
  if (++growths_ > 1) trials_.resize(std::min<std::size_t>(trials_.size(), 3));
  for (OrderTrial& trial : trials_) {
    if (trial.search >= 0) trial = {trial.order, -1, (trial.search + 1) / (best.search + 1)};
  }
  smaller_ = {best.search * capacity_.searchers / thresholds.search_dread, last_.built + 1};
  widest_beam_ = 0;
  prefixes_ = trust_in_prefixes_ = 1;
  build(best.order, growth, alone ? 1 : worth_trying(forecast_ - build_work(growth), growth));
}

void Tuner::build(int order, double growth, int at_once) {
  action_ = {Action::Kind::build, order, action_.entries * growth, width_for(build_work(growth)),
             samples_for(build_work(growth) + std::min(forecast_ / 100, 3 * build_work(growth)))};
  const double most = std::min({capacity_.copies * capacity_.bytes / (2 * last_.bytes * growth + 1),
                                1.0 * std::max(at_once, capacity_.copies), 1.0 * capacity_.most_at_once()});
  for (const OrderTrial& trial : trials_) {
    if (is_worth_a_build(trial, growth) && trial.order != order && count(action_.rivals) + 2 <= most)
      action_.rivals.push_back(trial.order);
  }
  spent_ += build_work(growth) * capacity_.time_for(1 + count(action_.rivals));
}

void Tuner::resume(Allowance allowance) {
  allowance_ = allowance;
  spent_ = 0;
  best_smaller_ = {};
  build(action_.order, 1);
}

void Tuner::overrun() {
  spent_ += action_.budget;
  best_smaller_ = {};
  for (OrderTrial& trial : trials_) trial.search = -1;
  build(action_.order, possible_growth(0));
}

/// Of the orders that were built together, the best goes on as the action's own.
void Tuner::note(std::span<const Findings> probes) {
  if (const auto before = std::exchange(smaller_, std::nullopt); before && probes[0].built > 1.5 * before->built) {
    const double seen =
        std::log((before->search + 1) / (probes[0].search + 1)) / std::log(probes[0].built / before->built);
    seen_gain_ = seen;
    gain_ = (gain_ + 2 * std::clamp(seen, 0.1, 1.2)) / 3;
  }
  std::vector<int> orders = std::exchange(action_.rivals, {});
  orders.insert(orders.begin(), action_.order);
  for (std::size_t at = 0; at < orders.size(); ++at) {
    const auto is_it = [&](const OrderTrial& trial) { return trial.order == orders[at]; };
    std::find_if(trials_.begin(), trials_.end(), is_it)->search = search_work(probes[at]);
    if (at > 0 && probes[at].search >= last_.search) continue;
    last_ = probes[at];
    action_.order = orders[at];
  }
}

/// On a long, narrow graph, each growth gains many times more than forecasts dare to assume.
bool Tuner::may_fall_within_reach(double search, double next_growth) const {
  constexpr double kBeyondAnyTables = 1e30;
  if (growths_ == 0) return search < kBeyondAnyTables && build_work(next_growth) < allowance_.patience / 16;
  const double growth =
      std::min(allowance_.patience / (last_.built / capacity_.builders + 1), capacity_.bytes / (2 * last_.bytes + 1));
  return growth > next_growth && search / std::pow(growth, seen_gain_) < allowance_.patience;
}

/// 0 if more would take too long, beside the work that they might save.
double Tuner::next_prefixes(double forecast) const {
  const double more = prefixes_ * std::max(capacity_.domain, kLeastPrefixes);
  // Small tables are not spread over threads.
  const double work = thresholds.conditioning_dread * more * (last_.overhead + last_.built) / capacity_.copies;
  const bool pays = work < trust_in_prefixes_ * kShareOfPrefixes * std::min(forecast, allowance_.horizon - spent_);
  return capacity_.conditions && growths_ >= thresholds.growths_before_conditioning &&
                 more <= thresholds.most_prefixes && pays
             ? more
             : 0;
}

bool Tuner::learn_of_prefixes(const Findings& open) {
  spent_ += prefixes_ * (last_.overhead + last_.built) / capacity_.copies;
  const double work =
      thresholds.conditioning_dread * ((open.overhead + open.built) / capacity_.copies + search_work(open));
  const bool is_best = work < conditioned_work_;
  trust_in_prefixes_ = work < conditioned_work_ / 1.5 ? 1 : 0.3;
  if (is_best) std::tie(best_conditioning_, conditioned_work_) = std::pair(action_.conditioning.value(), work);
  action_.conditioning.reset();
  decide(true, false);
  return is_best;
}

void Tuner::learn(std::span<const Findings> probes, bool solved) {
  // Ranks that hold the tables of other orders would have to build again.
  const bool may_beam = capacity_.copies == 1 || probes.size() == 1 || !solved;
  note(probes);
  widest_beam_ = std::max(widest_beam_, action_.width);
  decide(solved, may_beam);
}

void Tuner::decide(bool solved, bool may_beam) {
  const double own = search_work(last_);
  const auto untried =
      std::stable_partition(trials_.begin(), trials_.end(), [](const OrderTrial& trial) { return trial.search >= 0; });
  std::stable_sort(trials_.begin(), untried, [](auto& a, auto& b) { return a.search < b.search; });
  const OrderTrial best = trials_.front();
  const auto tried = static_cast<int>(untried - trials_.begin());

  // Late growths gain less than the early ones did. And the best of several orders owed a part of its lead to luck.
  const double gain = growths_ < 2 ? gain_ : kShareOfLateGain * gain_;
  const double unlucky = best.search * (growths_ > 0 && capacity_.orders > 1 ? kLuckOfTheBest : 1);
  const double balance =
      std::max(std::pow(gain * best.search / (last_.built / capacity_.builders + 1), 1 / (1 + gain)), 1.0);
  const double growth = possible_growth(balance);
  const auto total_with = [&](double factor) { return build_work(factor) + unlucky / std::pow(factor, gain); };
  const double grown = total_with(growth);
  forecast_ = growth == 1 ? best.search : std::min({best.search, grown, total_with(balance)});
  // Another order would not bring so far a proof within reach, but larger tables may.
  const bool grows_first =
      growth > 1 && forecast_ > 10 * allowance_.patience && may_fall_within_reach(best.search, growth);
  const bool cheap_growth = grows_first || (growth > 1 && build_work(growth) < 2.5 * build_work(1));
  // What may go on beams, which only perhaps pay. It grows with what has been spent, so that answers keep coming.
  const double stake = std::min({forecast_, allowance_.horizon / 3, 40 * build_work(1)});

  const auto rival =
      std::find_if(untried, trials_.end(), [&](const auto& trial) { return is_worth_a_build(trial, 1); });
  const bool may_grow = growth > 1 && grown < own;
  // The forecast of a growth is a guess, and mostly too good. That of a conditioning has been probed.
  const bool settles =
      !may_grow || (conditioned_work_ < kOptimism * grown && conditioned_work_ < kWorthATry * build_work(growth));
  const double plain = std::min({own, best.search + build_work(1), best_smaller_.work});
  const double prefixes =
      next_prefixes(std::min({plain, conditioned_work_, may_grow ? kWorthATry * build_work(growth) : plain}));
  forecast_ = std::min(forecast_, conditioned_work_);
  const bool rebuilds = best.search + build_work(1) < own / kProbeNoise;
  if (forecast_ > 10 * allowance_.patience && spent_ > allowance_.patience / 50 && !grows_first) {
    action_.kind = Action::Kind::give_up;
  } else if (rival != trials_.end() && !cheap_growth && tried < worth_trying(forecast_, 1)) {
    build(rival->order, 1, worth_trying(forecast_, 1) - tried);
  } else if (may_beam && !cheap_growth && own <= 4 * best.search && !(settles && rebuilds) &&
             width_for(stake) >= 4 * widest_beam_) {
    action_.kind = Action::Kind::beam;
    action_.width = width_for(stake);
  } else if (!solved && growth > 1 && !cheap_growth && own <= 2 * best.search) {
    // The forecast is of the whole search, but a first solution may come long before its end.
    action_.kind = Action::Kind::search;
    action_.budget = std::max(build_work(possible_growth(0)), spent_) / thresholds.search_dread;
  } else if (solved && !(cheap_growth && may_grow) && prefixes > 0) {
    action_.kind = Action::Kind::condition;
    // A little more, as domains differ from the typical size.
    action_.conditioning = {best.order, action_.entries, 1.5 * (prefixes_ = prefixes)};
  } else if (!settles) {
    grow(best, growth, cheap_growth);
  } else if (conditioned_work_ < plain) {
    action_.kind = Action::Kind::search;
    action_.conditioning = best_conditioning_;
    action_.budget = INFINITY;
    forecast_ = conditioned_work_;
  } else if (best_smaller_.work < std::min(own, best.search + build_work(1)) / kProbeNoise) {
    // Larger tables are split otherwise, and can give the worse bounds.
    const Tables smaller = std::exchange(best_smaller_, {});
    trials_ = {{smaller.order}};
    allowance_.entries = smaller.entries;
    prefixes_ = thresholds.most_prefixes;
    build(smaller.order, smaller.entries / action_.entries);
  } else if (rebuilds) {
    trials_ = {best};
    build(best.order, 1);
  } else if (forecast_ > 2 * allowance_.patience) {
    action_.kind = Action::Kind::give_up;
  } else {
    action_.kind = Action::Kind::search;
    forecast_ = own;
    action_.budget = growth > 1 ? 4 * std::max(last_.search, build_work(growth)) / thresholds.search_dread : 1e300;
  }
}

}  // namespace mva::core::search
