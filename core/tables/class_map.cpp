#include "tables/class_map.hpp"

#include <numeric>

namespace mva::core {

ClassMap::ClassMap(std::vector<Value> classes) : size_(count(classes)) {
  for (auto own = classes.begin(); own != classes.end() && in_order_ >= 0; ++own)
    in_order_ = *own < 0 || *own > in_order_ ? -1 : std::max(in_order_, *own + 1);
  if (in_order_ != size_) list_ = std::make_shared<const std::vector<Value>>(std::move(classes));
}

std::vector<Value> ClassMap::list() const {
  if (list_) return *list_;
  std::vector<Value> classes(size_);
  std::iota(classes.begin(), classes.end(), 0);
  return classes;
}

}  // namespace mva::core
