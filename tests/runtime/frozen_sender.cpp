// mpirun -np 3 mva-frozen-sender BYTES: rank 1 starts to send rank 0 that much, and freezes until rank 0 has heard a
// hundred times from rank 2. The ranks signal through files in the current folder.
#include <cstdio>
#include <filesystem>
#include <fstream>

#include "runtime/communication/link.hpp"
#include "runtime/communication/mpi_transport.hpp"

int main(int /*count*/, char** words) {
  using namespace mva::core;
  mpi().start();
  std::unique_ptr<Transport> transport = mpi().transport(std::nullopt, {0});
  Link link(*transport);
  const auto await_file = [](const char* name) {
    for (Backoff backoff; !std::filesystem::exists(name);) backoff.wait();
  };
  const auto await_message = [&](int from) {
    for (Backoff backoff;; backoff.wait()) {
      link.pump();
      if (std::optional<Frame> frame = link.take(Channel::control, from)) return frame->bytes;
    }
  };
  bool right = true;
  if (link.rank_info().rank == 0) {
    await_file("frozen");
    for (int pumps = 0; pumps < 1000; ++pumps) link.pump();
    std::ofstream("stalled").flush();
    for (int beat = 0; beat < 100; ++beat) right = right && await_message(2) == std::to_string(beat);
    std::printf("rank 2 was heard %s rank 1\n", link.take(Channel::control, 1) ? "after" : "before");
    std::ofstream("heard").flush();
    right = right && await_message(1).size() == std::stoull(words[1]) && await_message(1) == "last";
  } else if (link.rank_info().rank == 1) {
    link.send(0, Channel::control, std::string(std::stoull(words[1]), 'x'));
    link.send(0, Channel::control, "last");
    std::ofstream("frozen").flush();
    await_file("heard");
  } else {
    await_file("stalled");
    for (int beat = 0; beat < 100; ++beat) link.send(0, Channel::control, std::to_string(beat));
  }
  while (!transport->try_close()) {
  }
  transport.reset();
  mpi().finish();
  return right ? 0 : 1;
}
