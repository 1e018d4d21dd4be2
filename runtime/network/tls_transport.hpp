// The transport between parties that have met: a connection to each.
#pragma once

#include <vector>

#include "runtime/communication/transport.hpp"
#include "runtime/network/connection.hpp"

namespace mva::core {

/// `connections` are by party, and null for this one.
std::unique_ptr<Transport> tls_transport(std::vector<std::unique_ptr<Connection>> connections, int self);

}  // namespace mva::core
