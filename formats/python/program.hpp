// pyDCOP's cost functions are Python. This subset has no loop, import or attribute, so a file can only compute a value.
#pragma once

#include "base/resources.hpp"
#include "formats/python/builtins.hpp"

namespace mva::core::python {

struct Node {
  enum class Kind : std::uint8_t {
    literal,
    name,
    negate,
    plus,
    logical_not,
    logical_and,
    logical_or,
    arithmetic,  ///< children joined by operators, left to right
    comparison,  ///< likewise, as a chain
    choice,      ///< condition, value, condition, value, ..., the value otherwise
    call,
    subscript,
    collection,  ///< of literal.type; a dict alternates keys and values
    block,
    assign,
    branch,  ///< condition, block, condition, block, ..., perhaps the block otherwise
    give_back,
  };

  Kind kind = Kind::block;
  int line = 0;
  std::vector<Node> children = {};
  std::vector<Operator> operators = {};
  Object literal = {};
  int slot = 0;
  Builtin builtin = nullptr;
};

struct Name {
  std::string text;
  int line = 0;
  bool assigned = false;  ///< the function may set it, so it need not come from outside
};

/// An expression, or a function body that returns. Parsing and running throw Error.
class Program {
 public:
  explicit Program(std::string_view text);

  const std::vector<Name>& names() const { return names_; }
  /// The literals that are real numbers, as they were written.
  const std::vector<std::string>& reals() const { return reals_; }
  /// `slots` holds the value of each name; those that the program assigns are overwritten.
  Object run(std::vector<Object>& slots, const Stop& stop = Stop()) const;

 private:
  std::vector<Name> names_;
  std::vector<std::string> reals_;
  Node body_;
};

}  // namespace mva::core::python
