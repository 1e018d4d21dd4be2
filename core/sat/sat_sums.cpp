#include "sat/sat_sums.hpp"

#include <bit>
#include <deque>

#include "base/lists.hpp"
#include "base/thresholds.hpp"

namespace mva::core {
namespace {

/// Rounded down to units, and no more than the cap.
Ordered coarsened(const Ordered& term, Cost unit, Cost cap) {
  Ordered result;
  for (std::size_t at = 0; at < term.amounts.size(); ++at) {
    const Cost amount = std::min(term.amounts[at] / unit, cap);
    if (at == 0 || amount > result.amounts.back())
      result.amounts.push_back(amount), result.literals.push_back(term.literals[at]);
  }
  return result;
}

/// At most, of the totalizer.
double pairs_in(std::span<const Ordered> terms, Cost unit, Cost cap) {
  std::deque<std::pair<double, double>> parts;  // how many amounts each has, and its largest
  for (const Ordered& term : terms) {
    const Ordered own = coarsened(term, unit, cap);
    parts.emplace_back(count(own.amounts), own.amounts.back());
  }
  double pairs = 0;
  for (; parts.size() > 1; parts.erase(parts.begin(), parts.begin() + 2)) {
    const double most = std::min(parts[0].second + parts[1].second, static_cast<double>(cap));
    pairs += parts[0].first * parts[1].first;
    parts.emplace_back(std::min(parts[0].first * parts[1].first, most + 1), most);
  }
  return pairs;
}

Ordered merged(const Ordered& a, const Ordered& b, Cost cap, bool both_ways, Sat& sat) {
  std::vector<Cost> sums;
  for (const Cost first : a.amounts) {
    for (const Cost second : b.amounts) sums.push_back(std::min(first + second, cap));
  }
  Ordered sum = Ordered::over(std::move(sums), sat);
  for (const Cost first : a.amounts) {
    for (const Cost second : b.amounts) {
      sat.add({-a.at_least(first), -b.at_least(second), sum.at_least(std::min(first + second, cap))});
      if (first + second >= cap) break;
      if (both_ways) sat.add({a.above(first), b.above(second), -sum.above(first + second)});
    }
  }
  return sum;
}

Ordered totalize(std::span<const Ordered> terms, Cost unit, Cost cap, bool both_ways, Sat& sat) {
  std::deque<Ordered> parts;
  for (const Ordered& term : terms) parts.push_back(coarsened(term, unit, cap));
  for (; parts.size() > 1; parts.erase(parts.begin(), parts.begin() + 2))
    parts.push_back(merged(parts[0], parts[1], cap, both_ways, sat));
  return parts.empty() ? Ordered{{0}, {Sat::kTrue}} : parts[0];
}

/// The bits of the sum, the lowest first.
std::vector<int> add_in_binary(std::span<const Ordered> terms, Sat& sat) {
  std::vector<std::deque<int>> columns;
  for (const Ordered& term : terms) {
    const int width = std::bit_width(static_cast<std::uint64_t>(term.amounts.back()));
    columns.resize(std::max(count(columns), width));
    for (int place = 0; place < width; ++place) {
      const int bit = columns[place].emplace_back(sat.add_variables());
      for (const Cost amount : term.amounts)
        sat.add({-term.at_least(amount), term.above(amount), (amount >> place & 1) != 0 ? bit : -bit});
    }
  }
  std::vector<int> bits;
  for (std::size_t place = 0; place < columns.size(); ++place) {
    if (columns[place].size() > 1 && place + 1 == columns.size()) columns.emplace_back();
    std::deque<int>& column = columns[place];
    while (column.size() > 1) {
      if (column.size() == 2) column.push_back(Sat::kFalse);
      const int half = sat.differ(column[0], column[1]);
      columns[place + 1].push_back(sat.either(sat.both(column[0], column[1]), sat.both(half, column[2])));
      column.push_back(sat.differ(half, column[2]));
      column.erase(column.begin(), column.begin() + 3);
    }
    bits.push_back(column.empty() ? Sat::kFalse : column[0]);
  }
  return bits;
}

}  // namespace

Ordered Ordered::over(std::vector<Cost> amounts, Sat& sat) {
  sort_unique(amounts);
  Ordered result{std::move(amounts), {Sat::kTrue}};
  while (result.literals.size() < result.amounts.size()) {
    const int literal = sat.add_variables();
    sat.add({-literal, result.literals.back()});
    result.literals.push_back(literal);
  }
  return result;
}

int Ordered::at_least(Cost amount) const {
  const auto found = std::ranges::lower_bound(amounts, amount);
  return found == amounts.end() ? Sat::kFalse : literals[found - amounts.begin()];
}

SatSum::SatSum(std::vector<Ordered> terms, Cost cap, bool both_ways, Sat& sat) : sat_(sat) {
  const double most_pairs = thresholds.totalizer_clauses / (both_ways ? 50 : 1);
  if (pairs_in(terms, 1, cap) <= most_pairs) {
    totalizer_ = totalize(terms, 1, cap, both_ways, sat);
    return;
  }
  bits_ = add_in_binary(terms, sat);
  // Beside the adders, a totalizer of rounded terms propagates what is far over a limit.
  for (unit_ = 2; !both_ways && unit_ < cap / 8 && !totalizer_; unit_ += totalizer_ ? 0 : unit_ / 2) {
    if (pairs_in(terms, unit_, cap / unit_ + 1) <= most_pairs)
      totalizer_ = totalize(terms, unit_, cap / unit_ + 1, false, sat);
  }
}

int SatSum::at_least(Cost amount) {
  if (totalizer_ && unit_ == 1) return totalizer_->at_least(amount);
  if (count(bits_) < 63 && amount >> bits_.size() > 0) return Sat::kFalse;
  int result = Sat::kTrue;  // for the bits so far
  for (int place = 0; place < count(bits_); ++place)
    result =
        place < 63 && (amount >> place & 1) != 0 ? sat_.both(bits_[place], result) : sat_.either(bits_[place], result);
  return totalizer_ ? sat_.either(result, totalizer_->at_least((amount + unit_ - 1) / unit_)) : result;
}

}  // namespace mva::core
