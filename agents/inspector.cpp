#include "agents/inspector.hpp"

namespace mva::core {

bool Inspector::fits(const Shape& shape) const {
  std::vector<int> variables;
  for (const Axis& axis : shape) {
    if (!knows(InterfaceId(axis.variable)) || count(axis.class_of) != sizes_[axis.variable] ||
        axis.class_of.classes_in_order() != axis.classes)
      return false;
    variables.push_back(axis.variable);
  }
  sort_unique(variables);
  return variables.size() == shape.size();
}

}  // namespace mva::core
