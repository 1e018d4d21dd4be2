// mpirun -np 2 mva-big-message BYTES [PIECE]: two ranks send each other a message of that size at the same time.
#include <cstdio>

#include "runtime/communication/link.hpp"
#include "runtime/communication/mpi_transport.hpp"

int main(int count, char** words) {
  using namespace mva::core;
  mpi().start();
  std::unique_ptr<Transport> transport = mpi().transport(std::nullopt, {0});
  Link link(*transport, count > 2 ? std::stoull(words[2]) : Link::kPiece);
  const int other = 1 - link.rank_info().rank;
  const std::size_t size = std::stoull(words[1]);
  const auto byte = [](std::size_t at, int sender) { return static_cast<char>(at % 251 + sender); };
  std::string bytes(size, '\0');
  for (std::size_t at = 0; at < size; ++at) bytes[at] = byte(at, 1 - other);
  link.send(other, Channel::algorithm, std::move(bytes));

  std::optional<Frame> received;
  while (!(received = link.take(Channel::algorithm))) link.pump();
  bool whole = received->bytes.size() == size;
  for (std::size_t at = 0; whole && at < size; ++at) whole = received->bytes[at] == byte(at, other);
  while (!transport->try_close()) {
  }
  transport.reset();
  mpi().finish();
  std::printf("%zu bytes arrived %s\n", size, whole ? "whole" : "damaged");
  return whole ? 0 : 1;
}
