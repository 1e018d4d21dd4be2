// Why a run ended.
#pragma once

namespace mva::core {

enum class StopReason { running, finished, time_limit, signal, memory_limit, gap };

constexpr bool is_known(StopReason reason) {
  return reason >= StopReason::running && reason <= StopReason::gap;
}

}  // namespace mva::core
