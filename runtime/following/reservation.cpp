// Amounts are exact here, in billionths. A plan is settled in two steps: all store it, and then all hear that.
#include "runtime/following/reservation.hpp"

#include <fmt/core.h>

#include <numeric>

#include "base/text.hpp"
#include "mva/error.hpp"
#include "runtime/solutions/old_plan.hpp"

namespace mva::core {
namespace {

constexpr std::int64_t kBillion = power_of_ten(kMostDecimals);

Wide billionths_in(ExactAmount amount) {
  return Wide{amount.whole} * kBillion + amount.billionths;
}

std::string text_of(Wide billionths) {
  const Wide size = billionths < 0 ? -billionths : billionths;
  std::string text = fmt::format("{}{}.{:09}", billionths < 0 ? "-" : "", static_cast<std::uint64_t>(size / kBillion),
                                 static_cast<std::uint64_t>(size % kBillion));
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::vector<Wide> share_of(const Party& party, std::span<const Assigned> assignment) {
  const Problem& amounts = party.amounts;
  const std::vector<Value> values = OldPlan::of(assignment, amounts.variables).filled(amounts.variables);
  const Valuation valuation(values, amounts.totals, amounts.numbers);
  std::unordered_map<std::string_view, Wide> by_name;
  for (const Function& function : amounts.functions)
    by_name[function.name] +=
        Wide{function.at(valuation) + function.offset} * power_of_ten(kMostDecimals - amounts.scale.decimals);
  std::vector<Wide> share;
  for (const DeclaredTotal& total : party.agreement->totals) share.push_back(by_name[total.name]);
  return share;
}

}  // namespace

Attendance Reservation::attendance() const {
  Attendance own{.plan = stored_};
  for (const auto& [number, share] : shares_) own.remembers.push_back(number);
  return own;
}

pydcop::Absence Reservation::absence(const Agreement& agreement, std::span<const int> members, const AgreedPlan& plan,
                                     bool holds) {
  pydcop::Absence absence{std::vector<bool>(agreement.parties.size())};
  for (const int party : members) absence.is_present[party] = true;
  for (const Variable& variable : agreement.variables.variables) {
    const bool is_kept = holds || !absence.is_present[variable.owner];
    const auto value = plan.values.find(variable.name);
    if (is_kept && (value == plan.values.end() || find_label(*variable.domain, value->second) == kNoValue))
      throw InputError(
          fmt::format("{} cannot keep its last agreed value, as it must while parties are lost", quote(variable.name)));
    absence.public_values.push_back(is_kept ? value->second : "");
  }
  for (const ExactAmount& total : holds ? plan.totals : std::vector<ExactAmount>())
    absence.totals.push_back(text_of(billionths_in(total)));
  return absence;
}

std::vector<Wide> Reservation::constants(int self, bool is_first, const AgreedPlan& plan) const {
  std::vector<Wide> all = shares_.at(plan.last_present[self]);
  for (std::size_t total = 0; total < all.size(); ++total)
    all[total] = (is_first ? billionths_in(plan.totals[total]) : 0) - all[total];
  return all;
}

void Reservation::reserve(Party& party, int self, const AgreedPlan& plan, const Warn& warn) const {
  const std::vector<Wide> all = constants(self, party.self == 0, plan);
  const Stop never;
  ProblemBuilder builder(warn, never);
  builder.start_from(std::move(party.amounts));
  for (std::size_t total = 0; total < all.size(); ++total) {
    const Amount amount = Amount::parse(text_of(all[total])).value();
    builder.add_function(party.agreement->totals[total].name, {}, {}, ProblemBuilder::fill_with({amount}));
  }
  party.amounts = builder.finish();
}

void Reservation::settle(Exchange& exchange, const Party& party, std::span<const int> members, int self,
                         AgreedPlan plan, std::int64_t number, std::span<const Assigned> assignment) {
  const std::size_t parties = party.agreement->parties.size();
  std::vector<Wide> share = share_of(party, assignment);
  const std::vector<Wide> reserved =
      members.size() < parties ? constants(self, members[0] == self, plan) : std::vector<Wide>(share.size());
  std::vector<std::uint64_t> words{0};  // a sum of nothing would not be exchanged
  for (std::size_t total = 0; total < share.size(); ++total) {
    const Wide own = share[total] + reserved[total];
    words.insert(words.end(), {static_cast<std::uint64_t>(own / kBillion), static_cast<std::uint64_t>(own % kBillion)});
  }
  shares_[number] = std::move(share);
  words = exchange.sum(std::move(words));

  AgreedPlan next{number, std::move(plan.last_present)};
  next.last_present.resize(parties);
  for (const int member : members) next.last_present[member] = number;
  for (std::size_t at = 1; at < words.size(); at += 2)
    next.totals.push_back({static_cast<std::int64_t>(words[at]), static_cast<std::int64_t>(words[at + 1])});
  const std::vector<Variable>& shared = party.agreement->variables.variables;
  const std::vector<Value> values = OldPlan::of(assignment, shared).values;
  for (std::size_t v = 0; v < shared.size(); ++v) next.values[shared[v].name] = shared[v].domain->at(values[v]).text;
  stored_ = std::move(next);
  exchange.publish({});
  shares_.erase(shares_.begin(), shares_.find(number));
}

}  // namespace mva::core
