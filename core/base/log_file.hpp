// A file that grows line by line.
#pragma once

#include <atomic>
#include <cstdio>
#include <memory>
#include <string>

namespace mva::core {

/// A failure to write must not end the run, so it is only reported when asked for.
class LogFile {
 public:
  /// Throws RunError.
  void open(const std::string& path, bool append = false);
  explicit operator bool() const { return file_ != nullptr; }

  /// These two do nothing unless it is open.
  void write(std::string_view lines);
  /// Returns the error, if any write has failed.
  std::string flush();

 private:
  std::string failure() const;

  std::string path_;
  std::atomic<int> error_ = 0;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
};

}  // namespace mva::core
