// TCP sockets that never block.
#pragma once

#include <optional>
#include <string>
#include <utility>

namespace mva::core {

struct Address {
  /// Such as 10.0.0.1:7101, [::1]:7101 or example.org:7101. Nothing if it is not.
  static std::optional<Address> parse(std::string_view text);
  std::string text() const;

  std::string host;
  int port = 0;
};

class Socket {
 public:
  Socket() = default;
  Socket(Socket&& other) noexcept : file_(std::exchange(other.file_, -1)) {}
  Socket& operator=(Socket&& other) noexcept {
    std::swap(file_, other.file_);
    return *this;
  }
  ~Socket();

  /// On that address alone. Throws RunError.
  static Socket listen(const Address& address);
  /// Begins to connect. Later attempts take the host's other addresses. It is not open if that has failed already.
  static Socket connect(const Address& address, int attempt);
  /// A waiting connection, and where it is from.
  std::optional<std::pair<Socket, std::string>> accept() const;

  bool is_open() const { return file_ >= 0; }
  int file() const { return file_; }
  /// These two return how many bytes, which may be 0; or nothing once the connection is over.
  std::optional<std::size_t> read(char* bytes, std::size_t most) const;
  std::optional<std::size_t> write(std::string_view bytes) const;

 private:
  explicit Socket(int file);
  int file_ = -1;
};

}  // namespace mva::core
