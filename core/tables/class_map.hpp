// A class for each value of a variable. Tables copy their axes all the time, so copies share the list, and the usual
// case of every value in a class of its own needs none.
#pragma once

#include <memory>
#include <vector>

#include "base/wire.hpp"
#include "tables/cost.hpp"

namespace mva::core {

class ClassMap {
 public:
  ClassMap() = default;
  explicit ClassMap(std::vector<Value> classes);
  static ClassMap identity(int size) {
    ClassMap map;
    map.size_ = map.in_order_ = size;
    return map;
  }

  std::size_t size() const { return size_; }
  Value operator[](std::size_t value) const { return list_ ? (*list_)[value] : static_cast<Value>(value); }
  bool is_identity() const { return !list_; }
  /// How many classes it uses, if they are numbered from 0 in order of their first values; else -1.
  int classes_in_order() const { return in_order_; }
  std::vector<Value> list() const;
  bool operator==(const ClassMap& other) const {
    return size_ == other.size_ && (list_ == other.list_ || (list_ && other.list_ && *list_ == *other.list_));
  }

  template <class Archive>
  void transfer(Archive& archive) {
    std::vector<Value> classes = list();
    wire::transfer(archive, classes);
    if constexpr (Archive::kLoads) *this = ClassMap(std::move(classes));
  }

 private:
  std::shared_ptr<const std::vector<Value>> list_;
  int size_ = 0;
  int in_order_ = 0;
};

}  // namespace mva::core
