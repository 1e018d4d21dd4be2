// The lines of `--changes`: a file, or a pipe that another program writes as it goes.
#pragma once

#include <optional>

#include "formats/source.hpp"

namespace mva::core {

class ChangeLines {
 public:
  /// `-` is standard input, and an empty path has no lines. Throws InputError.
  ChangeLines(const std::string& path, const Warn& warn);
  ~ChangeLines();
  ChangeLines(const ChangeLines&) = delete;
  ChangeLines& operator=(const ChangeLines&) = delete;

  struct Line {
    std::string text;
    Place place;
  };
  /// The next that is not blank, if it comes within so many seconds.
  std::optional<Line> next(double seconds);
  bool has_ended() const { return file_ < 0 && at_ == text_.size(); }
  /// All of a plain file's are there from the start, and can be read again.
  bool is_whole() const { return is_whole_; }
  void rewind() { at_ = 0, line_ = 0; }

 private:
  bool fill(double seconds);

  std::string name_;
  int file_ = -1;
  bool is_whole_ = false;
  std::string text_;
  std::size_t at_ = 0;
  std::size_t searched_ = 0;  // no line ends between at_ and here
  int line_ = 0;
};

}  // namespace mva::core
