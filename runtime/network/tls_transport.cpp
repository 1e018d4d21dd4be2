// An empty frame says goodbye. A connection that ends without one is lost.
#include "runtime/network/tls_transport.hpp"

#include "runtime/execution/machine.hpp"

namespace mva::core {
namespace {

// Closing a socket with unread bytes can destroy what the peer has yet to read, so a party waits for the goodbyes.
constexpr double kSecondsToClose = 3;

class TlsTransport : public Transport {
 public:
  TlsTransport(std::vector<std::unique_ptr<Connection>> connections, int self)
      : rank_info_{self, count(connections), 0, 1, static_cast<double>(allowed_cores().size())},
        connections_(std::move(connections)),
        has_left_(connections_.size()),
        interests_(connections_.size()) {
    for (int party = 0; party < count(connections_); ++party) collect(party);
  }

  const RankInfo& rank_info() const override { return rank_info_; }
  void send(int to, std::string frame) override { connections_.at(to)->send(frame); }

  std::optional<Frame> poll() override {
    if (arrived_.empty()) exchange();
    if (arrived_.empty()) return std::nullopt;
    Frame frame = std::move(arrived_.front());
    arrived_.pop_front();
    return frame;
  }

  std::optional<Breakage> breakage() const override { return arrived_.empty() ? breakage_ : std::nullopt; }

  bool try_close() override {
    for (int party = 0; !closing_ && party < count(connections_); ++party) {
      if (connections_[party]) connections_[party]->send("");
    }
    if (!closing_) closing_.emplace();
    exchange();
    arrived_.clear();
    bool done = true;
    for (int party = 0; party < count(connections_); ++party) {
      const Connection* connection = connections_[party].get();
      done = done &&
             (connection == nullptr || connection->is_over() || (has_left_[party] && connection->has_written_all()));
    }
    return done || closing_->seconds() > kSecondsToClose;
  }

 private:
  void exchange() {
    for (int party = 0; party < count(connections_); ++party)
      interests_[party] = connections_[party] ? connections_[party]->interest() : pollfd{-1, 0, 0};
    if (::poll(interests_.data(), interests_.size(), 0) <= 0) return;
    for (int party = 0; party < count(connections_); ++party) {
      if (interests_[party].revents == 0) continue;
      connections_[party]->exchange();
      collect(party);
    }
  }

  void collect(int party) {
    Connection* connection = connections_[party].get();
    if (connection == nullptr) return;
    for (std::string& frame : connection->frames) {
      has_left_[party] = has_left_[party] || frame.empty();
      if (!has_left_[party]) arrived_.push_back({party, std::move(frame)});
    }
    connection->frames.clear();
    if (connection->is_over() && !has_left_[party] && !breakage_) breakage_ = {party, connection->cause()};
  }

  RankInfo rank_info_;
  std::vector<std::unique_ptr<Connection>> connections_;
  std::vector<bool> has_left_;
  std::vector<pollfd> interests_;
  std::deque<Frame> arrived_;
  std::optional<Breakage> breakage_;
  std::optional<Stopwatch> closing_;
};

}  // namespace

std::unique_ptr<Transport> tls_transport(std::vector<std::unique_ptr<Connection>> connections, int self) {
  return std::make_unique<TlsTransport>(std::move(connections), self);
}

}  // namespace mva::core
