// The Python files that constraints name as their `source`.
#pragma once

#include <map>

#include "formats/python/program.hpp"
#include "formats/yaml.hpp"

namespace mva::core::pydcop {

struct Module {
  std::shared_ptr<const std::string> text;
  python::Program program;
  python::Object object = {};
};

class Modules {
 public:
  /// Each file is read once, by the same interpreter as every formula. It must be a .py file in the folder of the
  /// problem or below, so that a problem cannot make its errors quote another file.
  const Module& load(const YamlNode& name, const ProblemBuilder& builder);

 private:
  std::map<std::string, Module> loaded_;
};

}  // namespace mva::core::pydcop
