// The Python files that constraints name as their `source`.
#pragma once

#include <map>

#include "formats/python/program.hpp"
#include "formats/yaml.hpp"

namespace mva::core::pydcop {

class Modules {
 public:
  /// Each file is read once, by the same interpreter as every formula. It must be a .py file in the folder of the
  /// problem or below, so that a problem cannot make its errors quote another file.
  const python::Object& load(const YamlNode& name, const ProblemBuilder& builder);

 private:
  std::map<std::string, std::pair<python::Program, python::Object>> loaded_;
};

}  // namespace mva::core::pydcop
