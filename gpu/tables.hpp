// Adds and minimises tables on a device, where the results stay until the host reads them or the room is needed.
//
// Nothing is lost with a device: a result keeps its terms, from which the CPU can make it again.
#pragma once

#include "gpu/session.hpp"
#include "tables/accelerator.hpp"

namespace mva::core::gpu {

/// Within Session::attempt. If the sum does not fit, it goes in pieces, and the result is on the host.
void combine_on(const std::shared_ptr<Session>& session, const TableSum& sum, const Stop& stop);

/// The table's entries on this device, or null. It stays there while the buffer is held.
Buffer entries_on(const Session& session, const PackedTable& table);

}  // namespace mva::core::gpu
