#include "base/log_file.hpp"

#include <fmt/core.h>

#include <cstring>

#include "mva/error.hpp"

namespace mva::core {

void LogFile::open(const std::string& path, bool append) {
  path_ = path;
  file_.reset(std::fopen(path.c_str(), append ? "ae" : "we"));
  if (!file_) throw RunError(failure());
}

void LogFile::write(std::string_view lines) {
  if (file_ && !lines.empty() && std::fwrite(lines.data(), 1, lines.size(), file_.get()) < lines.size()) error_ = errno;
}

std::string LogFile::flush() {
  if (file_ && std::fflush(file_.get()) != 0) error_ = errno;
  return error_ != 0 ? failure() : "";
}

std::string LogFile::failure() const {
  return fmt::format("cannot write {}: {}", path_, std::strerror(error_ != 0 ? error_.load() : errno));
}

}  // namespace mva::core
