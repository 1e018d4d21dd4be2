// How a collective waits: it keeps polling, so a stop or a failure still gets through.
#include "runtime/communication/collectives.hpp"

namespace mva::core {

std::vector<Cost> Collectives::sum(std::vector<Cost> own) {
  for (const Subtree& child : link_.upward().children) {
    const auto part = wire::decode<std::vector<Cost>>(await(child.rank));
    wire::expect(part.size() == own.size() && std::ranges::all_of(part, is_cost));
    for (std::size_t i = 0; i < own.size(); ++i) own[i] = add(own[i], part[i]);
  }
  if (leads()) return own;
  send_up(wire::encode(own));
  return std::vector<Cost>(own.size());
}

std::vector<Cost> Collectives::sum_for_all(std::vector<Cost> own) {
  const std::size_t size = own.size();
  own = broadcast(sum(std::move(own)));
  wire::expect(own.size() == size && std::ranges::all_of(own, is_cost));
  return own;
}

std::vector<std::string> Collectives::swap(const std::vector<std::string>& each) {
  const int here = link_.rank_info().rank;
  std::vector<std::string> heard(size());
  for (int rank = 0; rank < size(); ++rank) {
    if (rank != here) link_.send(rank, Channel::collective, each[rank]);
  }
  for (int rank = 0; rank < size(); ++rank) {
    if (rank != here) heard[rank] = await(rank);
  }
  return heard;
}

void Collectives::funnel(const std::function<void()>& pass_on) {
  for (const Subtree& child : link_.upward().children) await(child.rank);
  pass_on();
  if (!leads()) send_up("");
}

void Collectives::meet(const std::function<bool()>& meanwhile) {
  const auto hear_from = [&](int from) {
    channel_.poll();
    for (Backoff backoff; !link_.take(Channel::collective, from); idle(backoff)) {
      if (meanwhile()) backoff.reset();
    }
  };
  for (const Subtree& child : link_.upward().children) hear_from(child.rank);
  if (!leads()) {
    send_up("");
    hear_from(link_.downward().parent);
  }
  link_.send_down(Channel::collective, "");
}

double Collectives::time_a_message() {
  constexpr int kTries = 3;  // the first also waits for ranks that are late
  double least = 1e9;
  for (int attempt = 0; attempt < kTries && size() > 1; ++attempt) {
    const Stopwatch watch;
    broadcast(true);
    funnel([] {});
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
