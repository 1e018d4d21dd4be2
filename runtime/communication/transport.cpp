// The transport of a run without a launcher.
#include "runtime/communication/transport.hpp"

#include <stdexcept>

#include "runtime/execution/machine.hpp"

namespace mva::core {
namespace {

class LoneTransport : public Transport {
 public:
  const RankInfo& rank_info() const override { return rank_info_; }
  void send(int /*to*/, std::string /*frame*/) override { throw std::logic_error("there is no other rank"); }
  std::optional<Frame> poll() override { return std::nullopt; }
  bool try_close() override { return true; }

 private:
  RankInfo rank_info_{0, 1, 0, 1, static_cast<double>(allowed_cores().size())};
};

}  // namespace

std::unique_ptr<Transport> lone_transport() {
  return std::make_unique<LoneTransport>();
}

}  // namespace mva::core
