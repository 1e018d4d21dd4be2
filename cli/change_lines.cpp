#include "cli/change_lines.hpp"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <cstring>

#include "base/files.hpp"
#include "base/text.hpp"

namespace mva::core {

ChangeLines::ChangeLines(const std::string& path, const Warn& warn) : name_(path == "-" ? "stdin" : path) {
  if (path == "-" || (is_special(path) && !is_folder(path))) {
    // Otherwise opening a named pipe would wait for its writer.
    file_ = path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file_ < 0) Place{name_}.fail(std::string("cannot be read: ") + std::strerror(errno));
    return;
  }
  is_whole_ = true;
  const bool is_blank =
      exists(path) && !is_folder(path) && ::access(path.c_str(), R_OK) == 0 && trim(content_of(path)).empty();
  if (!path.empty() && !is_blank) text_ = Source::read(path, warn).text;
}

ChangeLines::~ChangeLines() {
  if (file_ >= 0) ::close(file_);
}

bool ChangeLines::fill(double seconds) {
  pollfd interest{file_, POLLIN, 0};
  if (::poll(&interest, 1, static_cast<int>(1000 * seconds)) <= 0) return false;
  std::array<char, 1 << 16> bytes;
  const ssize_t size = ::read(file_, bytes.data(), bytes.size());
  if (size < 0 && (errno == EAGAIN || errno == EINTR)) return false;
  if (size <= 0) return ::close(std::exchange(file_, -1)), true;
  text_.erase(0, std::exchange(at_, 0));
  searched_ = text_.size();
  text_.append(bytes.data(), size);
  return true;
}

std::optional<ChangeLines::Line> ChangeLines::next(double seconds) {
  while (!has_ended()) {
    const std::size_t end = text_.find('\n', std::max(at_, searched_));
    if (end == std::string::npos && file_ >= 0) {
      if (!fill(seconds)) break;
      continue;
    }
    std::string_view text = std::string_view(text_).substr(at_, end - at_);
    at_ = end == std::string::npos ? text_.size() : end + 1;
    if (line_ < INT32_MAX) ++line_;
    if (line_ == 1 && text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
    if (!trim(text).empty()) return Line{std::string(trim(text)), {name_, line_}};
  }
  return std::nullopt;
}

}  // namespace mva::core
