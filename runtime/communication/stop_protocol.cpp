// A rank asks rank 0 for a stop or tells it of a failure; rank 0 tells everyone.
#include "runtime/communication/stop_protocol.hpp"

namespace mva::core {

StopProtocol::StopProtocol(ControlChannel& channel) : channel_(channel) {
  channel.listen<StopReason>(Topic::stop, [this](StopReason reason) {
    const std::lock_guard lock(mutex_);
    accept(reason);
  });
  channel.listen<Failure>(Topic::failure, [this](const Failure& failure) {
    const std::lock_guard lock(mutex_);
    accept(failure, failure);
  });
}

void StopProtocol::refresh() {
  ending_ = stopped() || failed_ || failing_;
  flag_.set(ending_ || interrupted_);
}

void StopProtocol::interrupt_stage(bool interrupted) {
  const std::lock_guard lock(mutex_);
  interrupted_ = interrupted;
  refresh();
}

void StopProtocol::request(StopReason reason) {
  const std::lock_guard lock(mutex_);
  if (channel_.leads()) return accept(reason);
  if (!stopped()) channel_.tell_leader(Topic::stop, reason);
}

void StopProtocol::accept(StopReason reason) {
  if (stopped()) return;
  reason_ = reason;
  refresh();
  if (channel_.leads()) channel_.tell_others(Topic::stop, reason);
}

void StopProtocol::fail(const std::exception_ptr& error, const std::string& where) {
  const std::lock_guard lock(mutex_);
  if (failed_ || std::exchange(failing_, true)) return;
  refresh();
  const RankInfo& rank_info = channel_.rank_info();
  const bool is_private = !private_folder_.empty();
  Failure failure = Failure::of(error);
  if (is_private && rank_info.rank > 0) failure = failure.kept_on_host(private_folder_, rank_info.rank);
  if (rank_info.ranks > 1 && (rank_info.rank > 0 || !failure.input)) failure.message = where + ": " + failure.message;
  if (rank_info.rank > 0) return channel_.tell_leader(Topic::failure, failure);
  accept(failure, is_private
                      ? Failure{failure.input, where + ": the run failed; the details may be private, and stay there"}
                      : failure);
}

void StopProtocol::accept(const Failure& failure, const Failure& for_others) {
  if (failed_) return;
  failure_ = failure.as_error();
  failed_ = true;
  refresh();
  if (channel_.leads()) channel_.tell_others(Topic::failure, for_others);
}

void StopProtocol::keep_failures_private(const std::string& folder) {
  const std::lock_guard lock(mutex_);
  private_folder_ = folder;
}

void StopProtocol::give_up(const std::exception_ptr& error) {
  const std::lock_guard lock(mutex_);
  failure_ = error;
  failed_ = true;
  refresh();
}

std::exception_ptr StopProtocol::failure() const {
  const std::lock_guard lock(mutex_);
  return failure_;
}

}  // namespace mva::core
