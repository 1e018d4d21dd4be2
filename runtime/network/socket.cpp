// Resolves addresses, and makes the system's calls.
#include "runtime/network/socket.hpp"

#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <memory>

#include "base/text.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

constexpr int kSocketFlags = SOCK_NONBLOCK | SOCK_CLOEXEC;

struct Resolved {
  explicit Resolved(const Address& address) {
    addrinfo hints{};
    hints.ai_socktype = SOCK_STREAM;
    hints.ai_flags = AI_NUMERICSERV;
    addrinfo* first = nullptr;
    error = ::getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &first);
    list.reset(first);
    for (const addrinfo* entry = first; entry != nullptr; entry = entry->ai_next) entries.push_back(entry);
  }

  int error = 0;
  std::unique_ptr<addrinfo, void (*)(addrinfo*)> list{nullptr, ::freeaddrinfo};
  std::vector<const addrinfo*> entries;
};

void turn_on(int file, int level, int option) {
  const int on = 1;
  ::setsockopt(file, level, option, &on, sizeof(on));
}

bool would_block() {
  return errno == EAGAIN || errno == EINTR;
}

}  // namespace

std::optional<Address> Address::parse(std::string_view text) {
  text = trim(text);
  const std::size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return std::nullopt;
  std::string_view host = text.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  const std::int64_t port = parse_integer(text.substr(colon + 1)).value_or(0);
  const auto is_odd = [&](char c) { return c <= ' ' || c == '/' || c == '[' || (c == ':' && !bracketed); };
  // An address of zeros is every address of a host to listen on, and none to connect to.
  const bool is_any = host.find_first_not_of("0.:") == std::string_view::npos;
  if (is_any || std::ranges::any_of(host, is_odd) || port < 1 || port > 65535) return std::nullopt;
  return Address{std::string(host), static_cast<int>(port)};
}

std::string Address::text() const {
  return fmt::format("{}:{}", host.find(':') == std::string::npos ? host : "[" + host + "]", port);
}

Socket::Socket(int file) : file_(file) {
  if (!is_open()) return;
  turn_on(file_, IPPROTO_TCP, TCP_NODELAY);
  // Also where it connects: the port that it is given may be one that another party of this host has yet to listen on.
  turn_on(file_, SOL_SOCKET, SO_REUSEADDR);
}

Socket::~Socket() {
  if (is_open()) ::close(file_);
}

Socket Socket::listen(const Address& address) {
  const Resolved resolved(address);
  std::string cause = ::gai_strerror(resolved.error);
  for (const addrinfo* entry : resolved.entries) {
    Socket socket(::socket(entry->ai_family, SOCK_STREAM | kSocketFlags, 0));
    if (socket.is_open() && ::bind(socket.file_, entry->ai_addr, entry->ai_addrlen) == 0 &&
        ::listen(socket.file_, SOMAXCONN) == 0)
      return socket;
    cause = std::strerror(errno);
  }
  throw RunError(fmt::format("cannot listen on {}: {}", address.text(), cause));
}

Socket Socket::connect(const Address& address, int attempt) {
  const Resolved resolved(address);
  if (resolved.entries.empty()) return {};
  const addrinfo* entry = resolved.entries[attempt % resolved.entries.size()];
  Socket socket(::socket(entry->ai_family, SOCK_STREAM | kSocketFlags, 0));
  const bool begun =
      socket.is_open() && (::connect(socket.file_, entry->ai_addr, entry->ai_addrlen) == 0 || errno == EINPROGRESS);
  return begun ? std::move(socket) : Socket();
}

std::optional<std::pair<Socket, std::string>> Socket::accept() const {
  sockaddr_storage peer{};
  socklen_t size = sizeof(peer);
  Socket socket(::accept4(file_, reinterpret_cast<sockaddr*>(&peer), &size, kSocketFlags));
  if (!socket.is_open()) return std::nullopt;
  std::array<char, NI_MAXHOST> host{};
  ::getnameinfo(reinterpret_cast<sockaddr*>(&peer), size, host.data(), host.size(), nullptr, 0, NI_NUMERICHOST);
  return std::pair(std::move(socket), std::string(host.data()));
}

std::optional<std::size_t> Socket::read(char* bytes, std::size_t most) const {
  const ssize_t size = ::recv(file_, bytes, most, 0);
  if (size < 0 && would_block()) return 0;
  return size > 0 ? std::optional<std::size_t>(size) : std::nullopt;
}

std::optional<std::size_t> Socket::write(std::string_view bytes) const {
  const ssize_t size = ::send(file_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  if (size < 0 && would_block()) return 0;
  return size >= 0 ? std::optional<std::size_t>(size) : std::nullopt;
}

}  // namespace mva::core
