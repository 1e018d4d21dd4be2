// Why a run ended.
#pragma once

namespace mva::core {

enum class StopReason { running, finished, time_limit, signal, memory_limit, gap };

}  // namespace mva::core
