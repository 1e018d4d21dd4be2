// A constraint that a reader has taken apart into small tables and totals, kept as its author wrote it. Every result is
// priced by it once more, so a mistake in taking it apart cannot give a false cost.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "base/index.hpp"

namespace mva::core {

struct Formula {
  enum class Language : std::uint8_t { python, xcsp };
  /// A name that the text reads.
  struct Input {
    std::string name;
    int variable = -1;  ///< -1 for a constant, and less for a declared total
    /// What the text sees for each value, as Python would write it. Empty where the domain's labels say that.
    std::vector<std::string> literals = {};
    MVA_FIELDS(name, variable, literals)

    void read_total(int number) { variable = -2 - number; }
    /// Negative if it is none.
    int total() const { return -2 - variable; }
  };

  std::string name;
  std::string file;
  int line = 0;
  Language language = Language::python;
  std::string text;
  std::vector<Input> inputs = {};
  /// The text of the file that it knows as `source`, or an empty one.
  std::shared_ptr<const std::string> module = std::make_shared<const std::string>();
  /// How far its functions together may be from its value, beside the last digits of that.
  double tolerance = 0;
  MVA_FIELDS(name, file, line, language, text, inputs, module, tolerance)
};

}  // namespace mva::core
