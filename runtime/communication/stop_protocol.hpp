// How a run ends early on all ranks: by a stop or by a failure. Both go through rank 0, and the first of each counts.
#pragma once

#include <atomic>

#include "base/resources.hpp"
#include "runtime/communication/control_channel.hpp"
#include "runtime/communication/failure.hpp"
#include "runtime/communication/stop_reason.hpp"

namespace mva::core {

/// Unwinds a rank's work because the run has failed.
struct Aborted : std::exception {};

/// Any thread may call.
class StopProtocol {
 public:
  /// `flag` is for computations that outlive the run.
  explicit StopProtocol(ControlChannel& channel, Stop* flag = nullptr);

  /// What computations look at. It is set when the run is ending, and while a stage is being cut short.
  Stop& flag() { return flag_; }
  bool ending() const { return ending_; }
  void interrupt_stage(bool interrupted);

  void request(StopReason reason);
  /// `running` until the run is told to stop.
  StopReason reason() const { return reason_; }
  bool stopped() const { return reason_ != StopReason::running; }

  /// `where` goes before the message on a job of several ranks.
  void fail(const std::exception_ptr& error, const std::string& where);
  /// From here on, what went wrong on this rank is written into `folder` instead of being sent.
  void keep_failures_private(const std::string& folder);
  /// Ends the run on this rank without waiting for the others.
  void give_up(const std::exception_ptr& error);
  bool failed() const { return failed_; }
  std::exception_ptr failure() const;

 private:
  // These need the lock.
  void accept(StopReason reason);
  void fail_as_party(const std::exception_ptr& error, const std::string& where);
  void accept(const Failure& failure, const Failure& for_others);
  void refresh();

  ControlChannel& channel_;
  Stop own_flag_;
  Stop& flag_;
  mutable std::mutex mutex_;
  std::atomic<StopReason> reason_ = StopReason::running;
  std::atomic<bool> failed_ = false;
  std::atomic<bool> ending_ = false;
  bool failing_ = false;  // this rank has failed, and may not have heard back from rank 0 yet
  bool interrupted_ = false;
  std::exception_ptr failure_;
  std::string private_folder_;
};

}  // namespace mva::core
