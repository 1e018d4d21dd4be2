// Waits until all parties are there.
#include "runtime/network/meeting.hpp"

#include <fmt/core.h>

#include "runtime/execution/inputs.hpp"
#include "runtime/network/peer_connections.hpp"
#include "runtime/network/tls_transport.hpp"
#include "runtime/parties/common_options.hpp"

namespace mva::core {
namespace {

/// A party that has gone before its run began may come again.
void keep_up(PeerConnections& peers) {
  if (peers.missing().empty()) return;
  for (int party = 0; party < count(peers.met); ++party) {
    std::unique_ptr<Connection>& connection = peers.met[party];
    if (!connection) continue;
    if (connection->frames.size() < PeerConnections::kMostEarlyFrames || !connection->has_written_all())
      connection->exchange();
    if (!connection->is_over()) continue;
    if (!connection->frames.empty())
      throw RunError(fmt::format("{} {}, while this party waited for {}", peers.describe(party), connection->cause(),
                                 peers.missing()));
    connection.reset();
  }
}

}  // namespace

FirstWait::FirstWait(const Options& options) {
  constexpr double kUsualWait = 600;
  patience_ =
      std::ranges::count(options.settings, "peer_timeout", &Setting::key) > 0 ? options.peer_timeout : kUsualWait;
}

void FirstWait::go_on(const std::string& missing, const Caller& caller) {
  if (caller.cancelled()) throw RunError("stopped while waiting for " + missing);
  if (clock_.seconds() > patience_)
    throw RunError(fmt::format("waited {:g} s in vain for {}; peer_timeout sets how long", patience_, missing));
  if (clock_.seconds() < next_line_) return;
  caller.waits(fmt::format("{:.0f} s: waiting for {}", clock_.seconds(), missing));
  next_line_ += std::min(next_line_, 60.0);
}

std::unique_ptr<Transport> meet(const Job& job, Caller& caller) {
  const Party& party = *job.party;
  const Options& options = job.options;
  // Nobody should wait for a party that cannot run.
  check_party_options(options, *party.agreement);
  check_outputs(job);
  PeerConnections peers(party, options.key, caller.warn, false);
  for (FirstWait wait(options); !peers.missing().empty(); keep_up(peers)) {
    wait.go_on(peers.missing(), caller);
    peers.step();
  }
  peers.close_others();
  for (const Agreement::Member& member : party.agreement->parties) caller.parties.push_back(member.name);
  caller.peer_timeout = options.peer_timeout;
  caller.started = {};
  return tls_transport(std::move(peers.met), party.self);
}

}  // namespace mva::core
