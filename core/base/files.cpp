#include "base/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "mva/error.hpp"

namespace mva::core {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void cannot_write(const std::string& path, int error) {
  throw RunError(fmt::format("cannot write {}: {}", path, std::strerror(error)));
}

std::string resolved(const std::string& path) {
  std::error_code error;
  const fs::path full = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : full.string();
}

std::string draft_of(const std::string& target) {
  return fmt::format("{}.{}.tmp", target, ::getpid());
}

int open_draft(const std::string& draft) {
  ::unlink(draft.c_str());
  return ::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

/// Returns 0 or an errno. Closes the file.
int fill(int file, std::string_view content, bool durable) {
  int error = write_all(file, content);
  if (error == 0 && durable && ::fsync(file) != 0 && errno != EINVAL) error = errno;
  if (::close(file) != 0 && error == 0) error = errno;
  return error;
}

}  // namespace

int write_all(int file, std::string_view content) {
  while (!content.empty()) {
    const ssize_t written = ::write(file, content.data(), content.size());
    if (written < 0 && errno != EINTR) return errno;
    content.remove_prefix(std::max<ssize_t>(written, 0));
  }
  return 0;
}

void write_file(const std::string& path, std::string_view content) {
  if (is_special(path)) {
    const int file = ::open(path.c_str(), O_WRONLY | O_CLOEXEC);
    if (const int error = file < 0 ? errno : fill(file, content, false); error != 0) cannot_write(path, error);
    return;
  }
  const std::string target = resolved(path);
  const std::string draft = draft_of(target);
  const int file = open_draft(draft);
  if (file < 0) cannot_write(path, errno);
  if (struct stat old{}; ::stat(target.c_str(), &old) == 0) ::fchmod(file, old.st_mode & 0777);
  int error = fill(file, content, true);
  if (error == 0 && ::rename(draft.c_str(), target.c_str()) != 0) error = errno;
  if (error != 0) {
    ::unlink(draft.c_str());
    cannot_write(path, error);
  }
}

void check_writable(const std::string& path) {
  if (is_folder(path)) cannot_write(path, EISDIR);
  if (exists(path) && ::access(path.c_str(), W_OK) != 0) cannot_write(path, errno);
  if (is_special(path)) return;
  const std::string draft = draft_of(resolved(path));
  const int file = open_draft(draft);
  if (file < 0) cannot_write(path, errno);
  ::close(file);
  ::unlink(draft.c_str());
}

bool same_file(const std::string& a, const std::string& b) {
  if (is_special(a) && !is_folder(a)) return false;
  std::error_code ignored;
  return fs::equivalent(a, b, ignored) || resolved(a) == resolved(b);
}

bool is_special(const std::string& path) {
  struct stat status {};
  return ::stat(path.c_str(), &status) == 0 && !S_ISREG(status.st_mode);
}

bool is_folder(const std::string& path) {
  std::error_code ignored;
  return fs::is_directory(path, ignored);
}

std::string content_of(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

bool exists(const std::string& path) {
  return ::access(path.c_str(), F_OK) == 0;
}

void make_folder(const std::string& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) cannot_write(path, error.value());
}

std::string beside(const std::string& file, const std::string& path) {
  return (fs::path(file).parent_path() / path).string();
}

std::string make_temporary_folder() {
  const char* base = std::getenv("TMPDIR");
  std::string path = std::string(base != nullptr && *base != 0 ? base : "/tmp") + "/mva-XXXXXX";
  if (::mkdtemp(path.data()) == nullptr) cannot_write(path, errno);
  return path;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

}  // namespace mva::core
