// A parsed program.
#pragma once

#include "formats/python/operators.hpp"

namespace mva::core::python {

struct Node {
  enum class Kind : std::uint8_t {
    literal,
    name,
    negate,
    plus,
    invert,
    logical_not,
    logical_and,
    logical_or,
    arithmetic,  ///< children joined by operators, left to right
    comparison,  ///< likewise, as a chain
    choice,      ///< condition, value, condition, value, ..., the value otherwise
    call,        ///< the function, then the arguments; `words` name the last of them
    attribute,   ///< words[0] of its child
    subscript,
    slice,          ///< the sequence, the start, the end and the step
    collection,     ///< of literal.type; a dict alternates keys and values
    starred,        ///< stands for its child's items
    comprehension,  ///< of literal.type, or unset for a generator: a collection of the item, then for and if clauses
    for_clause,     ///< target, iterable
    function,       ///< the body, then the defaults of the last of its parameters, which are `words`

    block,
    assign,      ///< targets, then the value
    update,      ///< a target and a value, joined by the operator
    branch,      ///< condition, block, condition, block, ..., perhaps the block otherwise
    for_loop,    ///< target, iterable, body, and the block after it
    while_loop,  ///< condition, body, and the block after it
    leave_loop,
    skip_rest,
    give_back,
    fail,
  };

  Kind kind = Kind::block;
  bool constant = false;  ///< it reads no name from outside itself
  int line = 0;
  int slot = -1;               ///< of a name
  std::string_view text = {};  ///< as written
  std::vector<Node> children = {};
  std::vector<Operator> operators = {};
  std::vector<std::string> words = {};
  std::vector<int> locals = {};  ///< the slots of a function, its parameters first
  Object literal = {};
  mutable Object kept = {};      ///< the value of a constant
  mutable bool changes = false;  ///< the program changes that value, so it cannot be kept
};

struct Name {
  std::string text;
  int line = 0;
  bool assigned = false;  ///< the program may set it, so it need not come from outside
  bool inner = false;     ///< of a function or comprehension within the program
};

/// `text` must outlive the tree. A text without `return` is one expression, unless it is a `module`.
Node parse(std::string_view text, bool module, std::vector<std::string>& reals);
/// Gives each name its slot, and marks the constants.
std::vector<Name> resolve(Node& program);

}  // namespace mva::core::python
