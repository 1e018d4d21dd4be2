// All that a rank's working thread and its watching thread share, for the length of a run.
#pragma once

#include "runtime/communication/send_buffers.hpp"
#include "runtime/communication/stage_ending.hpp"
#include "runtime/execution/memory_gauge.hpp"
#include "runtime/execution/timekeeper.hpp"
#include "runtime/solutions/saver.hpp"

namespace mva::core {

struct Rank {
  Rank(Transport& transport, const Caller& own_caller, Stop* flag = nullptr)
      : caller(own_caller),
        link(transport, static_cast<std::size_t>(thresholds.frame_bytes), own_caller.is_party),
        stop(channel, flag) {}

  const Caller& caller;
  Link link;
  SendBuffers send_buffers{link};
  ControlChannel channel{link};
  StopProtocol stop;
  StageEnding ending{channel, stop};
  Collectives collectives{link, channel, stop};  ///< for the working thread only
  KeptValues kept;
  Incumbents incumbents{channel, kept};
  Saver saver{link.rank_info(), stop, incumbents, kept, caller};
  Timekeeper timekeeper{stop, channel.leads(), caller};
  MemoryGauge gauge{caller.end_process != nullptr};
};

}  // namespace mva::core
