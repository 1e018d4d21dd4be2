// A rank asks rank 0 for a stop or tells it of a failure; rank 0 tells everyone.
#include "runtime/communication/stop_protocol.hpp"

#include <fmt/core.h>

#include "base/text.hpp"

namespace mva::core {
namespace {

constexpr std::size_t kLongestFromAParty = 1000;

}  // namespace

StopProtocol::StopProtocol(ControlChannel& channel, Stop* flag)
    : channel_(channel), flag_(flag != nullptr ? *flag : own_flag_) {
  flag_.set(false);
  flag_.set_probe(nullptr);
  channel.listen<StopReason>(Topic::stop, [this](StopReason reason) {
    wire::expect(is_known(reason));
    const std::lock_guard lock(mutex_);
    accept(reason);
  });
  channel.listen<Failure>(Topic::failure, [this](Failure failure) {
    if (channel_.is_between_parties()) failure.message = printable(failure.message.substr(0, kLongestFromAParty));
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
  if (channel_.is_between_parties()) return fail_as_party(error, where);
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

/// It does not wait to hear back, which a leader could deny it.
void StopProtocol::fail_as_party(const std::exception_ptr& error, const std::string& where) {
  const Failure own = Failure::of_party(error);
  const Failure told =
      own.may_travel
          ? own
          : Failure{own.input, fmt::format("{} {}; {}", where, own.input ? "has a mistake in its input" : "has failed",
                                           kDetailsStayPrivate)};
  if (!channel_.leads()) channel_.tell_leader(Topic::failure, told);
  accept(own, told);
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
