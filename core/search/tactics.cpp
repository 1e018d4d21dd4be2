#include "search/tactics.hpp"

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
constexpr double kBeamWork = 80;  // for each assignment and level
constexpr double kWidestBeam = 1 << 20;

}  // namespace

Means Means::for_variables(std::span<const int> sizes) {
  Means means;
  means.levels = std::max(count(sizes), 1);
  double bits = 0;
  double free = 1e-9;
  for (const int size : sizes) {
    bits += std::log2(size);
    free += size > 1 ? 1 : 0;
  }
  means.domain = std::exp2(bits / free);
  return means;
}

double Means::builders_among(int threads) {
  return std::pow(threads, 0.8);
}

Tactics::Tactics(Means means, Allowance allowance) : means_(means), allowance_(allowance) {
  for (int order = 0; order < means.orders; ++order) contenders_.push_back({order});
  const double fitting = means.bytes / (means.levels * 2.0 * sizeof(Cost));
  // Small tables cost no less than these: what counts is the entries that are left of a sum.
  const double first = thresholds.first_entries * std::clamp(means.domain * means.domain / 9, 1.0, 12.0);
  move_.entries = allowance.entries.value_or(std::clamp(fitting, 1.0, first));
  move_.width = width_for(0);
}

double Tactics::build_work(double growth) const {
  return last_.overhead + last_.built * growth / means_.builders + 3 * means_.pass_work;
}

double Tactics::search_work(const Findings& findings) const {
  return findings.search * thresholds.search_dread / means_.searchers;
}

/// Less than a domain's size would change few tables. Returns 1 if there is no room or time for that.
double Tactics::possible_growth(double wanted) const {
  const double least = std::clamp(means_.domain, 4.0, kLargestGrowth);
  const double most = std::min({means_.bytes / (2 * last_.bytes + 1), kLargestEntries / move_.entries,
                                (allowance_.horizon - spent_) / 3 / (last_.built / means_.builders + 1)});
  return allowance_.entries || most < least ? 1 : std::clamp(wanted, least, std::min(most, kLargestGrowth));
}

int Tactics::width_for(double work) const {
  const double affordable = kShareOfBeams * work / (means_.levels * (kBeamWork + means_.words));
  const double fitting = means_.bytes / 32 / Batch::bytes_for(means_.words);
  return static_cast<int>(std::max(std::min({std::max(affordable, thresholds.first_beam), fitting, kWidestBeam}), 1.0));
}

/// How many orders may be tried in all, at one size.
int Tactics::worth_trying(double forecast, double growth) const {
  const double builds = kShareOfOrders * std::min(forecast, allowance_.horizon / 3) / build_work(growth);
  int orders = growths_ < 2 && means_.time_for(2) < 2 * builds ? 2 : 1;
  while (orders < kMostOrders + means_.ranks && means_.time_for(orders + 1) < builds) ++orders;
  return orders;
}

void Tactics::build(int order, double growth, int at_once) {
  move_ = {Move::Kind::build, order, move_.entries * growth, width_for(build_work(growth))};
  const double most =
      std::min({means_.bytes / (2 * last_.bytes * growth + 1), 1.0 * at_once, 1.0 * means_.most_at_once()});
  for (const Contender& contender : contenders_) {
    if (contender.search < 0 && contender.order != order && count(move_.rivals) + 2 <= most)
      move_.rivals.push_back(contender.order);
  }
  spent_ += build_work(growth) * means_.time_for(1 + count(move_.rivals));
}

void Tactics::overrun() {
  spent_ += move_.budget;
  for (Contender& contender : contenders_) contender.search = -1;
  build(move_.order, possible_growth(0));
}

/// Of the orders that were built together, the best goes on as the move's own.
void Tactics::note(std::span<const Findings> probes) {
  if (const auto before = std::exchange(smaller_, std::nullopt); before && probes[0].built > 1.5 * before->built) {
    const double seen =
        std::log((before->search + 1) / (probes[0].search + 1)) / std::log(probes[0].built / before->built);
    gain_ = (gain_ + 2 * std::clamp(seen, 0.1, 1.2)) / 3;
  }
  std::vector<int> orders = std::exchange(move_.rivals, {});
  orders.insert(orders.begin(), move_.order);
  for (std::size_t at = 0; at < orders.size(); ++at) {
    const auto is_it = [&](const Contender& contender) { return contender.order == orders[at]; };
    std::find_if(contenders_.begin(), contenders_.end(), is_it)->search = search_work(probes[at]);
    if (at > 0 && probes[at].search >= last_.search) continue;
    last_ = probes[at];
    move_.order = orders[at];
  }
}

void Tactics::learn(std::span<const Findings> probes, bool solved) {
  note(probes);
  const double own = search_work(last_);
  const auto untried = std::stable_partition(contenders_.begin(), contenders_.end(),
                                             [](const Contender& contender) { return contender.search >= 0; });
  std::stable_sort(contenders_.begin(), untried, [](auto& a, auto& b) { return a.search < b.search; });
  const Contender best = contenders_.front();
  const auto tried = static_cast<int>(untried - contenders_.begin());

  const double balance =
      std::max(std::pow(gain_ * best.search / (last_.built / means_.builders + 1), 1 / (1 + gain_)), 1.0);
  const double growth = possible_growth(balance);
  const auto total_with = [&](double factor) { return build_work(factor) + best.search / std::pow(factor, gain_); };
  const double grown = total_with(growth);
  forecast_ = growth == 1 ? best.search : std::min({best.search, grown, total_with(balance)});
  const bool cheap_growth = growth > 1 && build_work(growth) < 2.5 * build_work(1);
  // What may go on beams, which only perhaps pay. It grows with what has been spent, so that answers keep coming.
  const double stake = std::min({forecast_, allowance_.horizon / 3, 40 * build_work(1)});

  if (forecast_ > 10 * allowance_.patience && spent_ > allowance_.patience / 50) {
    move_.kind = Move::Kind::give_up;
  } else if (untried != contenders_.end() && !cheap_growth && tried < worth_trying(forecast_, 1)) {
    build(untried->order, 1, worth_trying(forecast_, 1) - tried);
  } else if (!cheap_growth && own <= 4 * best.search && width_for(stake) >= 4 * move_.width) {
    move_.kind = Move::Kind::beam;
    move_.width = width_for(stake);
  } else if (!solved && growth > 1 && !cheap_growth && own <= 2 * best.search) {
    // The forecast is of the whole search, but a first solution may come long before its end.
    move_.kind = Move::Kind::search;
    move_.budget = std::max(build_work(possible_growth(0)), spent_) / thresholds.search_dread;
  } else if (growth > 1 && grown < own) {
    // The better half of those that were tried stay in, ahead of the others.
    contenders_.erase(contenders_.begin() + (tried + 1) / 2, untried);
    if (++growths_ > 1) contenders_.resize(std::min<std::size_t>(contenders_.size(), 3));
    for (Contender& contender : contenders_) contender.search = -1;
    smaller_ = {best.search * means_.searchers / thresholds.search_dread, last_.built + 1};
    build(best.order, growth, cheap_growth ? 1 : worth_trying(forecast_ - build_work(growth), growth));
  } else if (best.search + build_work(1) < own / 2) {
    contenders_ = {best};
    build(best.order, 1);
  } else if (forecast_ > 2 * allowance_.patience) {
    move_.kind = Move::Kind::give_up;
  } else {
    move_.kind = Move::Kind::search;
    move_.budget = growth > 1 ? 4 * std::max(last_.search, build_work(growth)) / thresholds.search_dread : 1e300;
  }
}

}  // namespace mva::core::search
