// Moves frames between ranks. MPI is one way, TLS between parties another; tests have a third.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

namespace mva::core {

/// Where a rank stands in the job, and on its node.
struct RankInfo {
  int rank = 0;
  int ranks = 1;
  int node_rank = 0;
  int node_ranks = 1;
  double cores = 1;  ///< its share of those that it may run on
};

struct Frame {
  int from = 0;
  std::string bytes;
};

/// A rank that can no longer be heard.
struct Breakage {
  int rank = 0;
  std::string cause;  ///< what it has done
};

/// Moves frames between ranks, in order for each pair. No call blocks. One thread calls at a time.
class Transport {
 public:
  virtual ~Transport() = default;

  virtual const RankInfo& rank_info() const = 0;
  /// False if only the thread that made it may call.
  virtual bool any_thread() const { return true; }
  virtual void send(int to, std::string frame) = 0;
  /// A transport that holds frames until they have arrived should hold this one once.
  virtual void send_to_all(std::span<const int> ranks, std::string frame) {
    for (const int to : ranks.first(ranks.size() - 1)) send(to, frame);
    send(ranks.back(), std::move(frame));
  }
  virtual std::optional<Frame> poll() = 0;
  /// Where a transport can tell, once all that came before it has been polled.
  virtual std::optional<Breakage> breakage() const { return std::nullopt; }
  /// All ranks call it until it is true: then nothing is under way any more. What arrives meanwhile is dropped.
  virtual bool try_close() = 0;
};

/// For a run without a launcher, whose agents all talk within this process.
std::unique_ptr<Transport> lone_transport();

}  // namespace mva::core
