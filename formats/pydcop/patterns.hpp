// Formulas that differ only in the names of their variables are parsed and taken apart once.
//
// Python gives a name no meaning but its value, except in strings, attributes, keyword arguments and reflection. A text
// with any of those has no pattern. So two formulas with one pattern, over the same domains, have the same costs.
#pragma once

#include "formats/pydcop/functions.hpp"
#include "formats/structure.hpp"

namespace mva::core::pydcop {

struct Pattern {
  /// The text with numbers for names, and all else that reading it depends on: the variables' domains, their order, and
  /// which of them must stay hidden from each other.
  std::string key;
  std::vector<int> variables;  ///< these two as they first appear
  std::vector<std::string> names;

  /// Nothing for a long or a large formula, which is not worth keeping.
  static std::optional<Pattern> of(std::string_view text, const Context& context);
};

class Patterns {
 public:
  /// Adds the formula if its pattern is known, and returns whether it is.
  bool add_again(const Pattern& pattern, ProblemBuilder& builder, const std::string& name, const YamlNode& source);
  void remember(Pattern pattern, FormulaParts parts);
  /// For a formula that is one table. Returns what fills it in place of `fill`.
  ProblemBuilder::Fill remember(Pattern pattern, std::vector<int> scope, ProblemBuilder::Fill fill);

 private:
  /// It is computed by the first function that needs it, and kept only if there are others.
  struct Table {
    std::vector<int> scope;
    ProblemBuilder::Fill fill;
    bool repeated = false;
    std::vector<Amount> entries = {};
  };
  struct Known {
    std::vector<int> variables;
    std::variant<FormulaParts, std::shared_ptr<Table>> form;
  };
  static ProblemBuilder::Fill fill_from(std::shared_ptr<Table> table);
  void insert(Pattern pattern, decltype(Known::form) form);

  std::unordered_map<std::string, Known> known_;
};

}  // namespace mva::core::pydcop
