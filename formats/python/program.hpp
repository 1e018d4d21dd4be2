// pyDCOP's cost functions are Python. This subset can reach no file, socket or module, so it can only compute a value.
#pragma once

#include "base/resources.hpp"
#include "formats/python/syntax.hpp"

namespace mva::core::python {

class Tracer;

/// Parsing and running throw Error. One thread may run it at a time.
class Program {
 public:
  /// An expression, or a function body that returns. A `module` is statements that define names.
  explicit Program(std::string_view text, bool module = false);

  const std::string& text() const { return code_->text; }
  const std::vector<Name>& names() const { return code_->names; }
  /// The literals that are real numbers, as they were written.
  const std::vector<std::string>& reals() const { return code_->reals; }
  /// `inputs` holds the value of each name. With a tracer they may be symbols, and it may also throw Opaque.
  Object run(const std::vector<Object>& inputs, const Stop& stop = Stop(), Tracer* tracer = nullptr) const;
  const Node& body() const { return code_->body; }
  /// Of one of its expressions.
  Object value_of(const Node& expression, const std::vector<Object>& inputs, const Stop& stop) const;
  /// Runs a module, whose names can then be read but not changed. It must outlive what it returns.
  Object load(const Stop& stop) const;

  struct Code {
    std::string text;
    bool module;
    std::vector<std::string> reals = {};
    Node body = {};
    std::vector<Name> names = {};
    std::vector<Object> slots = {};
  };

 private:
  std::unique_ptr<Code> code_;  // the tree points into the text, and functions to the code
};

/// Throws Error unless a program's result can be a cost.
void check_cost(const Object& result);

}  // namespace mva::core::python
