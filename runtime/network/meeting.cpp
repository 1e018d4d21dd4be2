// Accepts, connects and greets until all parties are there.
#include "runtime/network/meeting.hpp"

#include <fmt/core.h>

#include <list>
#include <set>

#include "base/text.hpp"
#include "runtime/execution/inputs.hpp"
#include "runtime/network/tls_transport.hpp"
#include "runtime/parties/common_options.hpp"

namespace mva::core {
namespace {

constexpr std::string_view kGreeting = "mva-agent party, protocol 1, version " MVA_VERSION;
constexpr double kUsualWait = 600;
constexpr double kSecondsToGreet = 10;
constexpr double kSecondsBetweenAttempts = 0.1;
constexpr std::size_t kMostStrangers = 64;  // at a time, beside a connection for each party
constexpr std::size_t kMostWarnings = 20;

struct Member {
  std::string name;
  Address address;
  tls::PublicKey key;
  int attempts = 0;
  double next_attempt = 0;
  bool is_dialled = false;
};

std::vector<Member> members_of(const Agreement& agreement) {
  std::vector<Member> members;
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
    for (const Member& other : members) {
      if (other.key == *pinned || other.address.text() == parsed->text())
        place.fail(
            fmt::format("{} has the {} of {}", what, other.key == *pinned ? "key" : "address", quote(other.name)));
    }
    members.push_back({name, *parsed, *pinned});
  }
  return members;
}

tls::PrivateKey own_key(const std::string& path, const Member& self, const Agreement& agreement) {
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

class Meeting {
 public:
  Meeting(const Party& party, const Options& options, const Caller& caller)
      : caller_(caller),
        self_(party.self),
        members_(members_of(*party.agreement)),
        identity_(own_key(options.key, members_[self_], *party.agreement)),
        listener_(Socket::listen(members_[self_].address)),
        digest_(fmt::format("{:016x}", party.agreement->digest)),
        met_(members_.size()) {}

  std::unique_ptr<Transport> run(double patience) {
    for (double next_line = 1; !missing().empty();) {
      if (caller_.cancelled()) throw RunError("stopped while waiting for " + missing());
      if (clock_.seconds() > patience)
        throw RunError(fmt::format("waited {:g} s in vain for {}; peer_timeout sets how long", patience, missing()));
      if (clock_.seconds() >= next_line) {
        caller_.waits(fmt::format("{:.0f} s: waiting for {}", clock_.seconds(), missing()));
        next_line += std::min(next_line, 60.0);
      }
      dial();
      wait_a_moment();
      while (auto accepted = listener_.accept()) admit(std::move(accepted->first), accepted->second);
      guests_.remove_if([&](Guest& guest) { return is_settled(guest); });
      keep_up();
    }
    for (const Guest& guest : guests_) warn_of_idle(guest);
    return tls_transport(std::move(met_), self_);
  }

 private:
  /// A connection that has not greeted yet.
  struct Guest {
    std::unique_ptr<Connection> connection;
    int dialled;  // the party, or -1 if it has called
    std::string name;
    double since;
    bool greeted = false;
  };

  std::string missing() const {
    constexpr std::size_t kShown = 3;
    std::vector<std::string> names;
    for (int party = 0; party < count(members_); ++party) {
      if (party != self_ && !met_[party]) names.push_back(describe(party));
    }
    if (const std::size_t all = names.size(); all > kShown + 1) {
      names.resize(kShown);
      names.push_back(fmt::format("{} more", all - kShown));
    }
    return list_of(names, "and");
  }

  std::string describe(int party) const {
    return fmt::format("party {} at {}", quote(members_[party].name), printable(members_[party].address.text()));
  }
  bool is_called(int party) const { return members_[party].name < members_[self_].name; }
  int holder_of(const tls::PublicKey& key) const {
    const auto found = std::ranges::find(members_, key, &Member::key);
    return found == members_.end() ? -1 : static_cast<int>(found - members_.begin());
  }

  void warn(const std::string& text) {
    if (said_.size() < kMostWarnings && said_.insert(text).second) caller_.warn(text);
  }
  void warn_of_idle(const Guest& guest) {
    if (guest.dialled < 0) warn(fmt::format("closed {}, which did not show a key in time", guest.name));
  }

  void dial() {
    for (int party = 0; party < count(members_); ++party) {
      Member& member = members_[party];
      if (!is_called(party) || met_[party] || member.is_dialled || clock_.seconds() < member.next_attempt) continue;
      Socket socket = Socket::connect(member.address, member.attempts++);
      member.next_attempt = clock_.seconds() + std::clamp(clock_.seconds() / 20, kSecondsBetweenAttempts, 2.0);
      if (!socket.is_open()) continue;
      member.is_dialled = true;
      const auto is_pinned = [&member](const tls::PublicKey& key) { return key == member.key; };
      guests_.push_back({std::make_unique<Connection>(std::move(socket), identity_, true, is_pinned), party,
                         describe(party), clock_.seconds()});
    }
  }

  /// Strangers cannot keep a party out by taking all places, since the one that has been silent longest makes room.
  void admit(Socket socket, const std::string& host) {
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

  void wait_a_moment() {
    constexpr int kMilliseconds = 20;
    std::vector<pollfd> interests{{listener_.file(), POLLIN, 0}};
    for (const Guest& guest : guests_) interests.push_back(guest.connection->interest());
    ::poll(interests.data(), interests.size(), kMilliseconds);
  }

  /// Returns whether it has become a party's connection, or is given up.
  bool is_settled(Guest& guest) {
    Connection& connection = *guest.connection;
    connection.exchange();
    if (connection.session.is_established() && !std::exchange(guest.greeted, true)) {
      guest.name = describe(holder_of(connection.session.peer()));
      connection.send(fmt::format("{}\n{}", kGreeting, digest_));
    }
    if (connection.frames.empty() && !connection.is_over() && clock_.seconds() < guest.since + kSecondsToGreet)
      return false;
    if (guest.dialled >= 0) members_[guest.dialled].is_dialled = false;
    if (connection.frames.empty()) return explain_end(guest), true;
    check_greeting(guest.name, connection.frames.front());
    connection.frames.pop_front();
    met_[holder_of(connection.session.peer())] = std::move(guest.connection);
    return true;
  }

  void explain_end(const Guest& guest) {
    using Failure = tls::Session::Failure;
    const Connection& connection = *guest.connection;
    const Failure failure = connection.session.failure();
    if (failure == Failure::own_key_refused && guest.greeted)
      throw InputError(guest.name + " does not accept this party's key, so it has another agreement");
    if (failure == Failure::own_key_refused) return warn(guest.name + " does not accept this party's key");
    if (failure == Failure::key_not_pinned)
      return warn(fmt::format("refused {}: it shows a key that the agreement does not pin for it", guest.name));
    if (!connection.is_over() && guest.greeted) return warn(guest.name + " has not greeted in time");
    if (!connection.is_over()) return warn_of_idle(guest);
    if (connection.has_heard()) warn(fmt::format("refused {}: it {}", guest.name, connection.cause()));
  }

  void check_greeting(const std::string& name, std::string_view greeting) const {
    const std::string_view version = greeting.substr(0, greeting.find('\n'));
    if (version != kGreeting) {
      throw InputError(fmt::format("{} greets with {}, but this is '{}'; all parties need the same version", name,
                                   quote(version), kGreeting));
    }
    if (greeting.substr(version.size()) != "\n" + digest_)
      throw InputError(name + " has another agreement; all parties need the same one, but for comments and layout");
  }

  /// A party that has gone before its run began may come again.
  void keep_up() {
    if (missing().empty()) return;
    for (int party = 0; party < count(met_); ++party) {
      if (!met_[party]) continue;
      if (met_[party]->frames.size() < kMostStrangers || !met_[party]->has_written_all()) met_[party]->exchange();
      if (!met_[party]->is_over()) continue;
      if (!met_[party]->frames.empty())
        throw RunError(
            fmt::format("{} {}, while this party waited for {}", describe(party), met_[party]->cause(), missing()));
      met_[party].reset();
    }
  }

  const Caller& caller_;
  int self_;
  std::vector<Member> members_;
  tls::Identity identity_;
  Socket listener_;
  std::string digest_;
  Stopwatch clock_;
  std::list<Guest> guests_;
  std::vector<std::unique_ptr<Connection>> met_;  // by party
  std::set<std::string> said_;
};

}  // namespace

std::unique_ptr<Transport> meet(const Job& job, Caller& caller) {
  const Party& party = *job.party;
  const Options& options = job.options;
  // Nobody should wait for a party that cannot run.
  check_party_options(options, *party.agreement);
  check_outputs(job);
  const bool is_given = std::ranges::count(options.settings, "peer_timeout", &Setting::key) > 0;
  std::unique_ptr<Transport> transport =
      Meeting(party, options, caller).run(is_given ? options.peer_timeout : kUsualWait);
  for (const Agreement::Member& member : party.agreement->parties) caller.parties.push_back(member.name);
  caller.peer_timeout = options.peer_timeout;
  caller.started = {};
  return transport;
}

}  // namespace mva::core
