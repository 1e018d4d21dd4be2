// pyDCOP's two kinds of cost function.
#pragma once

#include "formats/pydcop/modules.hpp"
#include "formats/pydcop/values.hpp"

namespace mva::core::pydcop {

/// What a name in a function stands for: a variable, or an external variable, which is a constant.
struct Symbol {
  const Values* values = nullptr;
  int variable = -1;
  Value constant = 0;
};

class Patterns;

struct Context {
  ProblemBuilder& builder;
  const std::unordered_map<std::string, Symbol>& symbols;
  Patterns& patterns;
  bool gives_amounts = false;  ///< its functions are contributions to totals, and no costs
};

/// `module` is what the function knows as `source`.
void add_intention(const Context& context, const std::string& name, const YamlNode& source,
                   const Module* module = nullptr);
void add_extensional(const Context& context, const std::string& name, const YamlNode& constraint);
/// `no_overlap`, or `cumulative`.
void add_resources(const Context& context, const std::string& name, const YamlNode& constraint, bool cumulative);

}  // namespace mva::core::pydcop
