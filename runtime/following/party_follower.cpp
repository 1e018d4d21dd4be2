// An answer that breaks off is tried again by those who are left.
#include "runtime/following/party_follower.hpp"

#include <fmt/core.h>

#include <numeric>

#include "base/text.hpp"
#include "formats/pydcop/parties.hpp"
#include "runtime/execution/machine.hpp"
#include "runtime/network/meeting.hpp"
#include "runtime/parties/common_options.hpp"

namespace mva::core {
namespace {

constexpr int kMostOwnFailures = 3;
constexpr int kMostFailures = 50;

bool have_same_parties(const Agreement& a, const Agreement& b) {
  return std::ranges::equal(a.parties, b.parties, [](const Agreement::Member& x, const Agreement::Member& y) {
    return std::tie(x.name, x.address, x.key) == std::tie(y.name, y.address, y.key);
  });
}

Options for_the_run(const Options& options, const Agreement& agreement) {
  return options_of_an_answer(options, [&](const Setting& setting) {
    const bool is_gone = std::ranges::count(agreement.parties, setting.agent, &Agreement::Member::name) == 0;
    return setting.key == "change_cost" || (!setting.agent.empty() && is_gone);
  });
}

}  // namespace

PartyFollower::PartyFollower(Job job, std::vector<Source> sources, const Warn& warn)
    : job_(std::move(job)),
      warn_(pydcop::only_once(warn)),
      memory_(job_.options.memory_limit.value_or(available_memory())) {
  const auto documents = std::make_shared<const pydcop::Documents>(std::move(sources), Stop());
  const auto document = [&](int at) { return std::shared_ptr<const YamlDocument>(documents, &documents->all[at]); };
  party_ = pydcop::OpenAgreement(document(0), warn_).read_party(document(1), warn_, memory_);
  const Options& options = job_.options;
  if (!options.private_output.empty())
    throw InputError("a party that follows changes has no private_output; its output is its own");
  check_party_options(options_of_an_answer(options, [](const Setting& own) { return own.key == "change_cost"; }),
                      *party_.agreement);
  check_outputs(job_);
  if (!job_.plan && !options.warm_start.empty())
    job_.plan = std::make_shared<SavedResult>(SavedResult::read(options.warm_start, warn));
  plan_ = assignment_in(job_.plan.get());
  take_files({documents, warn_, true});
}

void PartyFollower::take_files(pydcop::ChangingParties files) {
  Party party = files.read_own(warn_, memory_);
  if (!have_same_parties(*party.agreement, *party_.agreement)) {
    if (roll_call_) PeerConnections::check_members(party, job_.options.key);
    roll_call_.reset();
    reservation_ = {};
  }
  party_ = std::move(party);
  files_ = std::move(files);
}

void PartyFollower::change(std::string_view json, Place place) {
  changes_.add(json);
  pydcop::ChangingParties before = *files_;
  pydcop::ChangingParties files = before;
  files.apply(Change::parse(json, place));
  take_files(std::move(files));
  if (has_answered_ && !answered_files_) answered_files_ = std::move(before);
  wants_answer_ = true;
}

Party PartyFollower::party_for(const Members& members) const {
  const Agreement& agreement = *party_.agreement;
  Party party = party_;
  if (members.parties.size() < agreement.parties.size()) {
    party =
        files_->read_own(warn_, memory_, Reservation::absence(agreement, members.parties, members.plan, members.holds));
    reservation_.reserve(party, party_.self, members.plan, warn_);
  }
  if (!job_.options.change_cost) return party;
  party.read_costs = [this, read = party.read_costs](auto ranges, const Warn& warn, const Stop& stop) {
    Problem costs = read(ranges, warn, stop);
    OldPlan own = OldPlan::of(plan_, costs.variables);
    const auto is_anothers = [&](int v) {
      const std::vector<Variable>& shared = party_.agreement->variables.variables;
      return v < count(shared) && shared[v].owner != party_.self;
    };
    for (int v = 0; v < count(own.values); ++v) own.values[v] = is_anothers(v) ? kNoValue : own.values[v];
    std::erase_if(own.lost, is_anothers);
    own.charge_changes(costs, *job_.options.change_cost, warn, stop, {memory_});
    return costs;
  };
  return party;
}

/// Each party pays for the changes of its own variables, and only their sum is known.
void PartyFollower::count_changes(Exchange& exchange, Result& result) const {
  std::vector<Variable> own;
  std::ranges::copy_if(party_.amounts.variables, std::back_inserter(own),
                       [&](const Variable& variable) { return variable.owner == party_.self; });
  const Amount each = job_.options.change_cost.value_or(Amount());
  const int changed = changed_between(plan_, result.assignment, own);
  const Cost cost = changed == 0 ? 0 : changed * each.units * power_of_ten(result.scale.decimals - each.decimals);
  const auto sums = exchange.sum({static_cast<std::uint64_t>(cost), job_.options.change_cost ? 1U : 0U});
  wire::expect(sums[0] < static_cast<std::uint64_t>(kForbidden));
  result.changes = {changed_between(plan_, result.assignment, party_.amounts.variables), static_cast<Cost>(sums[0])};
  result.charges_changes = sums[1] > 0;
}

Result PartyFollower::present(Result result, const Members& members) {
  const std::vector<Agreement::Member>& parties = party_.agreement->parties;
  if (roll_call_) result.attendance.emplace(members.number, std::vector<std::string>());
  for (int party = 0; party < count(parties); ++party) {
    if (!std::ranges::binary_search(members.parties, party)) result.attendance->second.push_back(parties[party].name);
  }
  // What is proven for those who are there says nothing of the whole.
  if (members.parties.size() < parties.size()) {
    result.status = result.standing.cost ? Verdict::feasible : Verdict::unknown;
    result.standing.bound.reset();
    for (Standing& standing : result.history) standing.bound.reset();
  }
  result.changes_read = changes_.read();
  if (result.standing.cost) plan_ = result.assignment;
  if (!members.holds) totals_ = result.totals;
  // A run lists only the totals that several of its parties can move.
  if (const AgreedPlan* plan = reservation_.sure_plan();
      plan != nullptr && result.standing.cost && result.totals.empty()) {
    for (int at = 0; at < count(plan->totals); ++at) {
      const auto [whole, billionths] = plan->totals[at];
      result.totals.push_back(
          {party_.agreement->totals[at].name, static_cast<double>(whole) + 1e-9 * static_cast<double>(billionths)});
    }
  }
  std::tie(wants_answer_, has_answered_, own_failures_, failures_) = std::tuple(false, true, 0, 0);
  answered_files_.reset();
  save_answer(result, job_.options);
  return result;
}

std::optional<Result> PartyFollower::attempt(Transport& transport, Caller caller, const Members& members) {
  const bool is_whole = members.parties.size() == party_.agreement->parties.size();
  std::atomic<bool> is_own = false;
  caller.is_party = true;
  caller.live = &live_;
  caller.started = {};
  caller.peer_timeout = job_.options.peer_timeout;
  for (const int party : members.parties) caller.parties.push_back(party_.agreement->parties[party].name);
  caller.warn = warn_;
  caller.failed = [&, told = caller.failed](const std::string& error) { is_own = true, told(error); };
  // Until it is settled, a plan may still be given up.
  if (roll_call_) caller.improved = nullptr;
  if (!is_whole) caller.progress = nullptr;
  caller.job = [&] {
    auto party = std::make_shared<const Party>(party_for(members));
    return Job{for_the_run(job_.options, *party->agreement),
               nullptr,
               {},
               party,
               nullptr,
               std::make_shared<const Revision>(Revision{nullptr, {}, {}, totals_})};
  };
  caller.settle = [&](Exchange& exchange, Result& result) {
    if (!result.standing.cost) return;
    count_changes(exchange, result);
    if (roll_call_ && !members.holds)
      reservation_.settle(exchange, party_, members.parties, party_.self, members.plan, members.number,
                          result.assignment);
  };
  try {
    return present(run(transport, caller), members);
  } catch (const InputError& error) {
    // A mistake that all have made together may be anyone's.
    const bool may_be_own =
        is_own || std::string_view(error.what()).find(kDetailsStayPrivate) == std::string_view::npos;
    if (may_be_own && answered_files_) {
      take_files(*std::exchange(answered_files_, {}));
      wants_answer_ = false;
      throw LateRefusal(error.what());
    }
    if (!has_answered_ && (may_be_own || !roll_call_)) throw;
    if ((may_be_own && ++own_failures_ >= kMostOwnFailures) || ++failures_ >= kMostFailures) throw;
  } catch (const RunError& error) {
    if (!roll_call_ || (is_own && ++own_failures_ >= kMostOwnFailures) || ++failures_ >= kMostFailures) throw;
    warn_(std::string(error.what()) + "; the answer is begun again");
  }
  return std::nullopt;
}

std::optional<Result> PartyFollower::answer(Transport& transport, const Caller& caller) {
  Members all{std::vector<int>(party_.agreement->parties.size())};
  std::iota(all.parties.begin(), all.parties.end(), 0);
  return attempt(transport, caller, all);
}

Result PartyFollower::answer_alone(const Caller& caller) {
  const AgreedPlan* plan = reservation_.sure_plan();
  const Members alone{{party_.self}, plan != nullptr ? plan->number : 0, plan != nullptr ? *plan : AgreedPlan(), true};
  while (plan != nullptr) {
    if (std::optional<Result> result = attempt(*lone_transport(), caller, alone)) return std::move(*result);
  }
  Result none;
  none.scale.maximise = party_.agreement->variables.scale.maximise;
  std::tie(none.stop_reason, none.algorithm, none.reformulation) =
      std::tuple(StopReason::finished, job_.options.algorithm, "mva");
  none.reason = "too few parties are there to make a plan, and this one has no agreed plan that it could be sure of";
  return present(std::move(none), alone);
}

std::optional<Result> PartyFollower::next_answer(const Caller& caller, const std::function<bool()>& idle) {
  using Kind = RollCall::Outcome::Kind;
  FirstWait wait(job_.options);
  bool has_ended = false;
  if (roll_call_) roll_call_->open();
  while (!has_answered_ || !caller.cancelled()) {
    if (!wants_answer_ && !has_ended && !(roll_call_ && roll_call_->is_beginning())) has_ended = idle();
    if (!roll_call_) roll_call_.emplace(party_, job_.options.key, warn_, job_.options.peer_timeout).open();
    Attendance own = reservation_.attendance();
    std::tie(own.digest, own.wants_answer, own.has_ended) =
        std::tuple(party_.agreement->digest, wants_answer_, has_ended);
    RollCall::Outcome outcome = roll_call_->step(std::move(own));
    if (outcome.kind == Kind::end) break;
    if (outcome.kind == Kind::alone && has_answered_) return answer_alone(caller);
    if (outcome.kind != Kind::run) {
      if (!has_answered_) wait.go_on(roll_call_->missing(), caller);
      continue;
    }
    if (auto result = attempt(*outcome.transport, caller, {outcome.members, outcome.number, std::move(outcome.plan)}))
      return result;
    roll_call_->open();
    wait = FirstWait(job_.options);
  }
  return std::nullopt;
}

}  // namespace mva::core
