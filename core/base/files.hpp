#pragma once

#include <string>
#include <string_view>

namespace mva::core {

/// Replaces `path` by renaming a finished copy over it, so that a reader, or a crash, sees the old file or the new one.
/// Devices and pipes are written directly. Throws RunError.
void write_file(const std::string& path, std::string_view content);
/// To a file descriptor. Returns 0 or an errno.
int write_all(int file, std::string_view content);
/// Throws RunError if write_file would fail now. Changes nothing.
void check_writable(const std::string& path);
/// Whether two paths name one file, also through links or when it does not exist yet.
bool same_file(const std::string& a, const std::string& b);

/// It exists, and is no plain file.
bool is_special(const std::string& path);
bool is_folder(const std::string& path);
/// Empty if it cannot be read. For files of the system and of other programs; users' files are read as a Source.
std::string content_of(const std::string& path);
bool exists(const std::string& path);
/// Throws RunError.
void make_folder(const std::string& path);
/// `path` as seen from the folder that holds `file`.
std::string beside(const std::string& file, const std::string& path);

/// A new folder that only this user can open. Throws RunError.
std::string make_temporary_folder();

/// Such a folder, removed with its content.
class TemporaryFolder {
 public:
  TemporaryFolder() : path_(make_temporary_folder()) {}
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  std::string operator/(std::string_view name) const { return path_ + "/" + std::string(name); }

 private:
  std::string path_;
};

}  // namespace mva::core
