// Accepts, connects and greets.
#include "runtime/network/peer_connections.hpp"

#include <fmt/core.h>

#include "base/text.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

constexpr std::string_view kGreeting = "mva-agent party, protocol 1, version " MVA_VERSION;
constexpr std::string_view kFollows = "follows changes";
constexpr double kSecondsToGreet = 10;
constexpr double kSecondsToAnswer = 2;
constexpr double kSecondsBetweenAttempts = 0.1;
constexpr std::size_t kMostStrangers = 64;  // at a time, beside a connection for each party
constexpr std::size_t kMostWarnings = 20;

std::vector<PeerConnections::Member> members_of(const Agreement& agreement) {
  std::vector<PeerConnections::Member> members;
  for (const auto& [name, place, address, key] : agreement.parties) {
    const std::string what = "party " + quote(name);
    if (address.empty() || key.empty())
      place.fail(what + " needs an 'address' and a 'key' under 'parties'; only under mpirun can it do without");
    const std::optional<Address> parsed = Address::parse(address);
    const std::optional<tls::PublicKey> pinned = tls::PublicKey::parse(key);
    if (!parsed)
      place.fail(
          fmt::format("the address of {} is {}, and not a host and port such as 10.0.0.1:7101", what, quote(address)));
    if (!pinned) place.fail(fmt::format("the key of {} is not what 'mva-agent keygen' prints", what));
    for (const PeerConnections::Member& other : members) {
      if (other.key == *pinned || other.address.text() == parsed->text())
        place.fail(
            fmt::format("{} has the {} of {}", what, other.key == *pinned ? "key" : "address", quote(other.name)));
    }
    members.push_back({name, *parsed, *pinned});
  }
  return members;
}

tls::PrivateKey own_key(const std::string& path, const PeerConnections::Member& self, const Agreement& agreement) {
  if (path.empty())
    throw InputError(
        "a party that runs by itself needs its private key as the option 'key'; 'mva-agent keygen FILE' makes one");
  tls::PrivateKey key = tls::PrivateKey::read(path);
  if (key.public_key() != self.key) {
    throw InputError(fmt::format("{} is not the key that {} pins for party {}; its public key is {}", printable(path),
                                 agreement.file, quote(self.name), key.public_key().text()));
  }
  return key;
}

}  // namespace

PeerConnections::PeerConnections(const Party& party, const std::string& key, Warn warn, bool follows_changes)
    : met(party.agreement->parties.size()),
      warn_(std::move(warn)),
      self_(party.self),
      members_(members_of(*party.agreement)),
      identity_(own_key(key, members_[self_], *party.agreement)),
      listener_(Socket::listen(members_[self_].address)),
      terms_(follows_changes ? std::string(kFollows) : fmt::format("{:016x}", party.agreement->digest)) {}

void PeerConnections::check_members(const Party& party, const std::string& key) {
  own_key(key, members_of(*party.agreement)[party.self], *party.agreement);
}

bool PeerConnections::follows() const {
  return terms_ == kFollows;
}

std::vector<int> PeerConnections::step() {
  dial();
  wait_a_moment();
  while (auto accepted = listener_.accept()) admit(std::move(accepted->first), accepted->second);
  guests_.remove_if([&](Guest& guest) { return is_settled(guest); });
  return std::exchange(arrived_, {});
}

void PeerConnections::dial_anew() {
  restarted_ = clock_.seconds();
  for (Member& member : members_) member.next_attempt = 0;
}

void PeerConnections::close_others() {
  for (const Guest& guest : guests_) {
    if (guest.dialled >= 0) members_[guest.dialled].is_dialled = false;
    if (!follows()) warn_of_idle(guest);
  }
  guests_.clear();
}

std::string PeerConnections::missing() const {
  constexpr std::size_t kShown = 3;
  std::vector<std::string> names;
  for (int party = 0; party < count(members_); ++party) {
    if (party != self_ && !met[party]) names.push_back(describe(party));
  }
  if (const std::size_t all = names.size(); all > kShown + 1) {
    names.resize(kShown);
    names.push_back(fmt::format("{} more", all - kShown));
  }
  return list_of(names, "and");
}

std::string PeerConnections::describe(int party) const {
  return fmt::format("party {} at {}", quote(members_[party].name), printable(members_[party].address.text()));
}

bool PeerConnections::is_called(int party) const {
  return members_[party].name < members_[self_].name;
}

int PeerConnections::holder_of(const tls::PublicKey& key) const {
  const auto found = std::ranges::find(members_, key, &Member::key);
  return found == members_.end() ? -1 : static_cast<int>(found - members_.begin());
}

void PeerConnections::warn(const std::string& text) {
  if (said_.size() < kMostWarnings && said_.insert(text).second) warn_(text);
}

void PeerConnections::warn_of_idle(const Guest& guest) {
  if (guest.dialled < 0) warn(fmt::format("closed {}, which did not show a key in time", guest.name));
}

void PeerConnections::dial() {
  for (int party = 0; party < count(members_); ++party) {
    Member& member = members_[party];
    if (!is_called(party) || met[party] || member.is_dialled || clock_.seconds() < member.next_attempt) continue;
    Socket socket = Socket::connect(member.address, member.attempts++);
    member.next_attempt =
        clock_.seconds() + std::clamp((clock_.seconds() - restarted_) / 20, kSecondsBetweenAttempts, 2.0);
    if (!socket.is_open()) continue;
    member.is_dialled = true;
    const auto is_pinned = [&member](const tls::PublicKey& key) { return key == member.key; };
    guests_.push_back({std::make_unique<Connection>(std::move(socket), identity_, true, is_pinned), party,
                       describe(party), clock_.seconds()});
  }
}

/// Strangers cannot keep a party out by taking all places, since the one that has been silent longest makes room.
void PeerConnections::admit(Socket socket, const std::string& host) {
  if (guests_.size() >= kMostStrangers + members_.size()) {
    const auto idlest = std::ranges::min_element(guests_, {}, [](const Guest& guest) {
      return std::tuple(guest.dialled >= 0 || guest.greeted, guest.connection->has_heard(), guest.since);
    });
    warn_of_idle(*idlest);
    guests_.erase(idlest);
  }
  const auto is_pinned = [this](const tls::PublicKey& key) {
    const int party = holder_of(key);
    return party >= 0 && party != self_ && !is_called(party);
  };
  guests_.push_back({std::make_unique<Connection>(std::move(socket), identity_, false, is_pinned), -1,
                     "a connection from " + host, clock_.seconds()});
}

void PeerConnections::wait_a_moment() {
  constexpr int kMilliseconds = 20;
  std::vector<pollfd> interests{{listener_.file(), POLLIN, 0}};
  for (const Guest& guest : guests_) interests.push_back(guest.connection->interest());
  for (const std::unique_ptr<Connection>& connection : met) {
    if (connection && follows()) interests.push_back(connection->interest());
  }
  ::poll(interests.data(), interests.size(), kMilliseconds);
}

/// Returns whether it has become a party's connection, or is given up.
bool PeerConnections::is_settled(Guest& guest) {
  Connection& connection = *guest.connection;
  connection.exchange();
  if (connection.session.is_established() && !std::exchange(guest.greeted, true)) {
    guest.name = describe(holder_of(connection.session.peer()));
    connection.send(fmt::format("{}\n{}", kGreeting, terms_));
  }
  // TCP waits longer and longer before it calls again, and would miss a network that has come back.
  const bool is_unanswered =
      follows() && guest.dialled >= 0 && !connection.has_written_all() && !connection.has_heard();
  if (connection.frames.empty() && !connection.is_over() &&
      clock_.seconds() < guest.since + (is_unanswered ? kSecondsToAnswer : kSecondsToGreet))
    return false;
  if (guest.dialled >= 0) members_[guest.dialled].is_dialled = false;
  if (connection.frames.empty()) return explain_end(guest), true;
  check_greeting(guest.name, connection.frames.front());
  connection.frames.pop_front();
  met[arrived_.emplace_back(holder_of(connection.session.peer()))] = std::move(guest.connection);
  return true;
}

void PeerConnections::explain_end(const Guest& guest) {
  using Cause = tls::Session::Failure;
  const Connection& connection = *guest.connection;
  const Cause failure = connection.session.failure();
  if (failure == Cause::own_key_refused && guest.greeted && !follows())
    throw InputError(guest.name + " does not accept this party's key, so it has another agreement");
  if (failure == Cause::own_key_refused) return warn(guest.name + " does not accept this party's key");
  if (failure == Cause::key_not_pinned)
    return warn(fmt::format("refused {}: it shows a key that the agreement does not pin for it", guest.name));
  // A party that follows changes calls again and again, and may be busy with an answer.
  if (follows() && (guest.greeted || guest.dialled >= 0 || connection.has_closed())) return;
  if (!connection.is_over() && guest.greeted) return warn(guest.name + " has not greeted in time");
  if (!connection.is_over()) return warn_of_idle(guest);
  if (connection.has_heard()) warn(fmt::format("refused {}: it {}", guest.name, connection.cause()));
}

void PeerConnections::check_greeting(const std::string& name, std::string_view greeting) const {
  const std::string_view version = greeting.substr(0, greeting.find('\n'));
  if (version != kGreeting) {
    throw InputError(fmt::format("{} greets with {}, but this is '{}'; all parties need the same version", name,
                                 quote(version), kGreeting));
  }
  const std::string_view terms = greeting.substr(std::min(version.size() + 1, greeting.size()));
  if ((terms == kFollows) != follows())
    throw InputError(name + (follows() ? " does not follow changes, but this party does"
                                       : " follows changes, but this party does not"));
  if (terms != terms_)
    throw InputError(name + " has another agreement; all parties need the same one, but for comments and layout");
}

}  // namespace mva::core
