// How a collective waits: it keeps polling, so a stop or a failure still gets through.
#include "runtime/communication/collectives.hpp"

namespace mva::core {

std::vector<Cost> Collectives::sum(std::vector<Cost> own) {
  std::vector<Cost> totals(own.size());
  for (const std::vector<Cost>& part : gather(std::move(own))) {
    for (std::size_t i = 0; i < totals.size(); ++i) totals[i] = add(totals[i], part.at(i));
  }
  return totals;
}

double Collectives::time_a_message() {
  constexpr int kTries = 3;  // the first also waits for ranks that are late
  double least = 1e9;
  for (int attempt = 0; attempt < kTries && size() > 1; ++attempt) {
    const Stopwatch watch;
    gather(broadcast(true));
    least = std::min(least, watch.seconds() / 2);
  }
  return size() > 1 ? least : 0;
}

void Collectives::idle(Backoff& backoff) {
  if (stop_.failed()) throw Aborted();
  if (channel_.poll()) return backoff.reset();
  backoff.wait();
}

std::string Collectives::await(int from) {
  for (Backoff backoff;; idle(backoff)) {
    if (std::optional<Frame> frame = link_.take(Channel::collective, from)) {
      channel_.poll();  // whatever that rank said before this is now known too
      return std::move(frame->bytes);
    }
  }
}

void converse(Transport& transport, const std::function<void(Collectives&)>& talk) {
  Link link(transport);
  ControlChannel channel(link);
  StopProtocol stop(channel);
  Collectives collectives(link, channel, stop);
  talk(collectives);
  for (Backoff backoff; !transport.try_close();) backoff.wait();
}

}  // namespace mva::core
