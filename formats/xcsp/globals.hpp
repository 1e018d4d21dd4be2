// Global constraints, each as a function of its kind or as small tables.
#pragma once

#include "formats/xcsp/terms.hpp"

namespace mva::core::xcsp {

struct Global {
  std::string name;
  std::string kind;                ///< as written after "global:"
  std::vector<std::string> words;  ///< of its parameters; brackets and braces are words, and <le/> is the word "<le"
  std::vector<Term> scope;
  Place place;
};

void add_global(ProblemBuilder& builder, const Global& global, const std::function<Term(std::string_view)>& term_named);

}  // namespace mva::core::xcsp
