// The only file that calls MPI for a run. No call blocks once the ranks have met.
#include "runtime/communication/mpi_transport.hpp"

#include <mpi.h>

#include <array>
#include <cstdlib>
#include <list>
#include <set>
#include <vector>

#include "base/index.hpp"
#include "mva/error.hpp"
#include "runtime/communication/link.hpp"

namespace mva::core {
namespace {

constexpr int kMostCores = 1024;
constexpr std::size_t kLargeFrame = 64 << 10;
constexpr std::size_t kMostReceives = 128;
constexpr std::size_t kMostReceivingBytes = 4 << 20;
constexpr double kStallSeconds = 0.02;
constexpr int kProbesPerPoll = 32;

void check(int status) {
  if (status == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  MPI_Error_string(status, text.data(), &length);
  throw RunError("MPI failed: " + std::string(text.data(), length));
}

bool completed(MPI_Request& request) {
  int done = 0;
  check(MPI_Test(&request, &done, MPI_STATUS_IGNORE));
  return done != 0;
}

class MpiTransport : public Transport {
 public:
  MpiTransport(MPI_Comm parent, const std::vector<int>& cores) {
    check(MPI_Comm_dup(parent, &comm_));
    check(MPI_Comm_set_errhandler(comm_, MPI_ERRORS_RETURN));
    check(MPI_Comm_rank(comm_, &rank_info_.rank));
    check(MPI_Comm_size(comm_, &rank_info_.ranks));
    check(MPI_Query_thread(&thread_level_));
    sent_.resize(rank_info_.ranks);

    MPI_Comm node = MPI_COMM_NULL;
    check(MPI_Comm_split_type(comm_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
    check(MPI_Comm_rank(node, &rank_info_.node_rank));
    check(MPI_Comm_size(node, &rank_info_.node_ranks));
    std::vector<int> users(kMostCores);
    for (const int core : cores) users[core % kMostCores] = 1;
    check(MPI_Allreduce(MPI_IN_PLACE, users.data(), kMostCores, MPI_INT, MPI_SUM, node));
    check(MPI_Comm_free(&node));
    rank_info_.cores = 0;
    for (const int core : cores) rank_info_.cores += 1.0 / users[core % kMostCores];
  }

  ~MpiTransport() override {
    if (traffic_->sending.empty() && traffic_->receiving.empty() && traffic_->closing == MPI_REQUEST_NULL) {
      MPI_Comm_free(&comm_);
    } else {
      static_cast<void>(traffic_.release());  // a peer was lost, and MPI may still touch these buffers
    }
  }

  const RankInfo& rank_info() const override { return rank_info_; }
  bool any_thread() const override { return thread_level_ >= MPI_THREAD_SERIALIZED; }

  void send(int to, std::string frame) override { send_to_all({&to, 1}, std::move(frame)); }

  void send_to_all(std::span<const int> ranks, std::string frame) override {
    if (frame.size() >= kLargeFrame) release_sent();  // so that a long row of them reuses its memory
    const auto bytes = std::make_shared<const std::string>(std::move(frame));
    for (const int to : ranks) {
      Sending& transfer = traffic_->sending.emplace_back(Sending{bytes});
      check(MPI_Isend(bytes->data(), count(*bytes), MPI_BYTE, to, 0, comm_, &transfer.request));
      ++sent_[to];
    }
  }

  std::optional<Frame> poll() override {
    auto& [sending, receiving, totals, expected, closing] = *traffic_;
    // One slow peer must not hold the buffers of all others, but testing every request on every call is quadratic.
    release_sent();
    if (sending.size() > 2 * swept_size_ + 64) {
      sending.remove_if([](Sending& transfer) { return completed(transfer.request); });
      swept_size_ = sending.size();
    }

    // A large frame takes a round trip to start, so many must be under way at once.
    while (has_room() && start_receiving(MPI_ANY_SOURCE)) {
    }
    if (receiving.empty()) return std::nullopt;
    const auto arrived = completed(receiving.front().request) ? receiving.begin() : overtake();
    if (arrived == receiving.end()) return std::nullopt;
    Frame frame = std::move(arrived->frame);
    receiving.erase(arrived);
    receiving_bytes_ -= frame.bytes.size();
    ++received_;
    return frame;
  }

  bool try_close() override {
    Traffic& traffic = *traffic_;
    if (traffic.totals.empty()) {
      traffic.totals = sent_;
      check(MPI_Ireduce_scatter_block(traffic.totals.data(), &traffic.expected, 1, MPI_INT64_T, MPI_SUM, comm_,
                                      &traffic.closing));
    }
    while (poll()) {
    }
    if (!completed(traffic.closing) || received_ < traffic.expected || !traffic.sending.empty()) return false;
    traffic.totals.clear();
    return true;
  }

 private:
  struct Sending {
    std::shared_ptr<const std::string> bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  struct Receiving {
    Frame frame;
    MPI_Request request = MPI_REQUEST_NULL;
    Stopwatch age = {};
  };
  struct Traffic {
    std::list<Sending> sending;
    std::list<Receiving> receiving;
    std::vector<std::int64_t> totals;
    std::int64_t expected = 0;
    MPI_Request closing = MPI_REQUEST_NULL;
  };

  void release_sent() {
    std::list<Sending>& sending = traffic_->sending;
    while (!sending.empty() && completed(sending.front().request)) sending.pop_front();
  }

  bool has_room() const { return traffic_->receiving.size() < kMostReceives && receiving_bytes_ < kMostReceivingBytes; }

  /// The oldest frame may never be whole, if its sender is lost. Frames of other ranks then pass it, and each of those
  /// may have one under way even if there is no room.
  std::list<Receiving>::iterator overtake() {
    std::list<Receiving>& receiving = traffic_->receiving;
    if (receiving.front().age.seconds() < kStallSeconds) return receiving.end();
    std::set<int> waiting;
    for (auto transfer = receiving.begin(); transfer != receiving.end(); ++transfer) {
      if (waiting.insert(transfer->frame.from).second && completed(transfer->request)) return transfer;
    }
    for (int probe = 0; !has_room() && probe < std::min(kProbesPerPoll, rank_info_.ranks); ++probe) {
      probed_ = (probed_ + 1) % rank_info_.ranks;
      if (!waiting.contains(probed_)) start_receiving(probed_);
    }
    return receiving.end();
  }

  /// Returns false if no frame has been announced.
  bool start_receiving(int from) {
    int found = 0;
    MPI_Status status;
    check(MPI_Iprobe(from, 0, comm_, &found, &status));
    if (found == 0) return false;
    int size = 0;
    check(MPI_Get_count(&status, MPI_BYTE, &size));
    if (size < 0 || static_cast<std::size_t>(size) > Link::kLargestFrame)
      throw RunError("received an oversized message from rank " + std::to_string(status.MPI_SOURCE));
    // Not a blocking receive: the rest of the frame may never come.
    Receiving& transfer = traffic_->receiving.emplace_back(Receiving{{status.MPI_SOURCE, std::string(size, '\0')}});
    check(MPI_Irecv(transfer.frame.bytes.data(), size, MPI_BYTE, status.MPI_SOURCE, 0, comm_, &transfer.request));
    receiving_bytes_ += size;
    return true;
  }

  MPI_Comm comm_ = MPI_COMM_NULL;
  RankInfo rank_info_;
  int thread_level_ = MPI_THREAD_SINGLE;
  std::unique_ptr<Traffic> traffic_ = std::make_unique<Traffic>();
  std::vector<std::int64_t> sent_;
  std::int64_t received_ = 0;
  std::size_t receiving_bytes_ = 0;
  std::size_t swept_size_ = 0;
  int probed_ = 0;
};

bool is_set(const char* name) {
  return std::getenv(name) != nullptr;
}

/// On one node, Open MPI spends most of its start looking for fast networks that it will not use.
void skip_network_probes() {
  const char* local = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  const char* all = std::getenv("OMPI_COMM_WORLD_SIZE");
  if (local == nullptr || all == nullptr || std::string_view(local) != all) return;
  if (is_set("OMPI_MCA_pml") || is_set("OMPI_MCA_btl") || is_set("OMPI_MCA_mtl")) return;
  ::setenv("OMPI_MCA_pml", "ob1", 0);
  ::setenv("OMPI_MCA_btl", "^ofi,openib,uct,usnic", 0);
}

class LinkedMpi : public Mpi {
 public:
  void start() override {
    skip_network_probes();
    int level = 0;
    check(MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &level));
  }

  void finish() override { MPI_Finalize(); }

  std::unique_ptr<Transport> transport(std::optional<int> communicator, const std::vector<int>& cores) override {
    expect_running_mpi();
    const MPI_Comm parent = communicator ? MPI_Comm_f2c(*communicator) : MPI_COMM_WORLD;
    // MPI itself would abort the process. Open MPI turns a handle that it does not know into a null pointer.
    if (parent == MPI_COMM_NULL || parent == MPI_Comm()) throw InputError("the communicator is null");
    int joins_two_groups = 0;
    check(MPI_Comm_test_inter(parent, &joins_two_groups));
    if (joins_two_groups != 0) throw InputError("the communicator is an intercommunicator");
    return std::make_unique<MpiTransport>(parent, cores);
  }
};

}  // namespace

void expect_running_mpi() {
  int started = 0;
  int finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  if (started == 0 || finished != 0)
    throw InputError(started == 0 ? "MPI is not initialised" : "MPI has been finalised");
}

Mpi& mpi() {
  static LinkedMpi linked;
  return linked;
}

}  // namespace mva::core
