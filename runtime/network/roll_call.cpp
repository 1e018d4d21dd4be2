// A frame's first byte says whether it is an attendance, a proposal or a heartbeat.
#include "runtime/network/roll_call.hpp"

#include "base/text.hpp"
#include "mva/error.hpp"
#include "runtime/network/tls_transport.hpp"

namespace mva::core {
namespace {

constexpr char kAttendance = 'a';
constexpr char kProposal = 'p';
constexpr char kHeartbeat = 'h';
constexpr double kSecondsToReturn = 0.1;  // for a party that was lost, and is calling
constexpr double kSecondsToBeHeard = 1;   // by all, once one has heard it
constexpr std::int64_t kMostAnswers = std::int64_t{1} << 60;

bool are_parties(const std::vector<int>& parties, int all) {
  return std::ranges::adjacent_find(parties, std::greater_equal<>()) == parties.end() &&
         std::ranges::all_of(parties, [&](int party) { return party >= 0 && party < all; });
}

}  // namespace

RollCall::RollCall(const Party& party, const std::string& key, Warn warn, double patience)
    : connections_(party, key, std::move(warn), true),
      self_(party.self),
      totals_(count(party.agreement->totals)),
      masks_totals_(party.agreement->masks_totals),
      patience_(patience),
      peers_(party.agreement->parties.size()) {}

void RollCall::open() {
  wanted_since_ = now_ = clock_.seconds();
  connections_.dial_anew();
  for (Peer& peer : peers_) {
    const double wait = std::exchange(peer.was_member, false) ? patience_ : kSecondsToReturn;
    peer.awaited_until = std::max(peer.awaited_until, now_ + wait);
  }
}

void RollCall::drop(int party) {
  Peer& peer = peers_[party];
  if (peer.attendance && peer.attendance->has_ended && !peer.attendance->wants_answer && !proposal_ && !peer.proposal &&
      connections_.met[party] && connections_.met[party]->is_over() && own_.has_ended)
    peer.awaited_until = now_;
  peer = {.awaited_until = peer.awaited_until, .was_member = peer.was_member};
  connections_.met[party].reset();
}

void RollCall::take(int party, std::string_view frame) {
  Peer& peer = peers_[party];
  peer.heard_at = now_;
  wire::expect(!frame.empty());
  if (frame[0] == kProposal) peer.proposal = wire::decode<Proposal>(frame.substr(1));
  if (frame[0] == kAttendance) peer.attendance = wire::decode<Attendance>(frame.substr(1));
  wire::expect(frame[0] == kProposal || frame[0] == kAttendance || frame[0] == kHeartbeat);
}

void RollCall::listen_to(int party) {
  Connection& connection = *connections_.met[party];
  Peer& peer = peers_[party];
  if (connection.frames.size() < PeerConnections::kMostEarlyFrames || !connection.has_written_all())
    connection.exchange();
  try {
    for (; !peer.proposal && !connection.frames.empty(); connection.frames.pop_front())
      take(party, connection.frames.front());
    if (const auto& told = peer.attendance; told && told->digest == own_.digest) {
      const AgreedPlan& plan = told->plan;
      wire::expect(told->begun >= plan.number && told->begun < kMostAnswers &&
                   are_parties(told->hears, count(peers_)) &&
                   (plan.number == 0 ||
                    (plan.number > 0 && plan.last_present.size() == peers_.size() && count(plan.totals) == totals_)));
    }
  } catch (const RunError&) {
    connections_.warn(connections_.describe(party) + " has sent what does not fit, and counts as lost");
    return drop(party);
  }
  if (connection.is_over() || now_ > peer.heard_at + patience_) return drop(party);
  if (!peer.attendance || peer.attendance->digest == own_.digest) peer.agreed_at = now_;
  if (now_ > peer.agreed_at + std::min(patience_, kSecondsToBeHeard) / 2)
    connections_.warn(connections_.describe(party) +
                      " has another agreement; all parties must make the same changes to it");
}

void RollCall::tell_all() {
  own_.begun = begun_;
  own_.hears.clear();
  for (int party = 0; party < count(peers_); ++party) {
    if (peers_[party].attendance) own_.hears.push_back(party);
  }
  const std::string frame = kAttendance + wire::encode(own_);
  for (int party = 0; party < count(peers_); ++party) {
    Peer& peer = peers_[party];
    const bool is_news = peer.told != frame;
    if (!connections_.met[party] || (!is_news && now_ < peer.told_at + patience_ / 4)) continue;
    connections_.met[party]->send(is_news ? peer.told = frame : std::string{kHeartbeat});
    peer.told_at = now_;
  }
}

std::vector<const Attendance*> RollCall::attendances() const {
  std::vector<const Attendance*> all;
  for (const Peer& peer : peers_)
    all.push_back(peer.attendance && peer.attendance->digest == own_.digest ? &*peer.attendance : nullptr);
  all[self_] = &own_;
  return all;
}

std::string RollCall::missing() const {
  std::vector<std::string> names;
  const std::vector<const Attendance*> all = attendances();
  for (int party = 0; party < count(all); ++party) {
    if (all[party] == nullptr) names.push_back(connections_.describe(party));
  }
  return names.size() > 3 ? connections_.missing()
         : names.empty()  ? "the others to hear each other"
                          : list_of(names, "and");
}

void RollCall::join(const Proposal& proposal) {
  std::tie(proposal_, begun_, proposed_at_) = std::tuple(proposal, proposal.number, now_);
  for (int party = 0; party < count(peers_); ++party) {
    if (!connections_.met[party]) continue;
    std::ranges::binary_search(proposal_->members, party)
        ? connections_.met[party]->send(kProposal + wire::encode(*proposal_))
        : drop(party);
  }
}

RollCall::Outcome RollCall::await_members() {
  const std::vector<int> members = proposal_->members;
  const auto has_joined = [&](int party) { return party == self_ || peers_[party].proposal == proposal_; };
  const auto has_left = [&](int party) {
    return !has_joined(party) && (peers_[party].proposal || !connections_.met[party]);
  };
  const bool is_whole = std::ranges::all_of(members, has_joined);
  if (!is_whole && std::ranges::none_of(members, has_left) && now_ < proposed_at_ + patience_) return {};
  Outcome outcome;
  if (const auto all = attendances(); is_whole && is_quorum(members, all, masks_totals_)) {
    std::vector<std::unique_ptr<Connection>> connections;
    for (const int party : members)
      connections.push_back(std::move(connections_.met[party])), peers_[party].was_member = true;
    const auto rank = static_cast<int>(std::ranges::find(members, self_) - members.begin());
    outcome = {Outcome::Kind::run, proposal_->number, members, latest_plan(members, all),
               tls_transport(std::move(connections), rank)};
  }
  for (int party = 0; party < count(peers_); ++party) {
    if (connections_.met[party] && (has_joined(party) || now_ < proposed_at_ + patience_))
      peers_[party].awaited_until =
          std::max(peers_[party].awaited_until, now_ + std::min(patience_, kSecondsToBeHeard));
    drop(party);
  }
  connections_.close_others();
  connections_.dial_anew();
  proposal_.reset();
  return outcome;
}

RollCall::Outcome RollCall::decide() {
  const std::vector<const Attendance*> all = attendances();
  const std::vector<int> members = choose_members(self_, all);
  bool awaits = false;
  bool all_have_ended = own_.has_ended && !own_.wants_answer;
  for (int party = 0; party < count(peers_); ++party) {
    Peer& peer = peers_[party];
    if (party == self_) continue;
    const bool is_member = std::ranges::binary_search(members, party);
    if (is_member) peer.awaited_until = peer.heard_at + patience_;
    awaits = awaits || (!is_member && now_ < peer.awaited_until);
    const Connection* connection = connections_.met[party].get();
    all_have_ended =
        all_have_ended && (connection == nullptr ? now_ >= peer.awaited_until
                                                 : peer.attendance && peer.attendance->has_ended &&
                                                       !peer.attendance->wants_answer && connection->has_written_all());
  }
  if (all_have_ended) return {Outcome::Kind::end};
  if (awaits) return {};
  const bool has_quorum = is_quorum(members, all, masks_totals_);
  const auto wants = [&](int party) { return all[party]->wants_answer; };
  if (has_quorum && members[0] == self_ && std::ranges::any_of(members, wants)) {
    const auto begun = [&](int party) { return all[party]->begun; };
    join({begun(std::ranges::max(members, {}, begun)) + 1, own_.digest, members});
    return await_members();
  }
  // The first of its quorum may see things otherwise.
  const bool is_overdue = now_ > wanted_since_ + 3 * patience_;
  return {own_.wants_answer && (!has_quorum || is_overdue) ? Outcome::Kind::alone : Outcome::Kind::wait};
}

RollCall::Outcome RollCall::step(Attendance own) {
  if (!proposal_) {
    if (!own.wants_answer || !own_.wants_answer) wanted_since_ = clock_.seconds();
    own_ = std::move(own);
    tell_all();
  }
  const std::vector<int> arrived = connections_.step();
  now_ = clock_.seconds();
  for (const int party : arrived) {
    Peer& peer = peers_[party];
    peer = {.heard_at = now_,
            .agreed_at = now_,
            .awaited_until = std::max(peer.awaited_until, now_ + std::min(patience_, kSecondsToBeHeard)),
            .was_member = peer.was_member};
    if (proposal_) drop(party);
  }
  for (int party = 0; party < count(peers_); ++party) {
    if (connections_.met[party]) listen_to(party);
  }
  if (proposal_) return await_members();
  tell_all();
  for (int party = 0; party < count(peers_); ++party) {
    const std::optional<Proposal> proposal = peers_[party].proposal;
    if (!proposal) continue;
    const auto has = [&](int member) { return std::ranges::binary_search(proposal->members, member); };
    if (are_parties(proposal->members, count(peers_)) && has(self_) && has(party) && proposal->digest == own_.digest &&
        proposal->number > begun_ && proposal->number < kMostAnswers) {
      join(*proposal);
      return await_members();
    }
    drop(party);
  }
  return decide();
}

}  // namespace mva::core
