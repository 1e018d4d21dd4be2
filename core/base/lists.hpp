// Many short lists in two allocations, and a numbering of some of many keys.
#pragma once

#include <algorithm>
#include <span>
#include <unordered_map>
#include <vector>

#include "base/index.hpp"

namespace mva::core {

template <class T>
void sort_unique(std::vector<T>& items) {
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

template <class T>
struct Lists {
  std::vector<T> items;
  std::vector<int> ends;
  MVA_FIELDS(items, ends)

  /// `list_all` is called twice, with a function that takes a list's number and an item.
  template <class ListAll>
  static Lists gather(int lists, ListAll&& list_all) {
    Lists result{{}, std::vector<int>(lists)};
    list_all([&](int list, const T& /*item*/) { ++result.ends[list]; });
    int total = 0;
    for (int& end : result.ends) total += std::exchange(end, total);
    result.items.resize(total);
    list_all([&](int list, const T& item) { result.items[result.ends[list]++] = item; });
    return result;
  }

  std::size_t size() const { return ends.size(); }
  int start(int list) const { return list == 0 ? 0 : ends[list - 1]; }
  std::span<const T> operator[](int list) const { return {items.data() + start(list), items.data() + ends[list]}; }

  /// For lists that came from elsewhere.
  bool is_whole() const {
    return std::is_sorted(ends.begin(), ends.end()) && start(count(ends)) == count(items) &&
           (ends.empty() || ends[0] >= 0);
  }

  /// Makes a list of the items that were added since the last.
  void close() { ends.push_back(count(items)); }
  void add(std::span<const T> list) {
    items.insert(items.end(), list.begin(), list.end());
    close();
  }
  void clear() {
    items.clear();
    ends.clear();
  }
};

/// An array where a good part of the keys will be used, else a hash table. A key without a number has -1.
class Numbering {
 public:
  Numbering(std::size_t keys, std::size_t used) : dense_(keys <= 16 * used ? keys : 0, -1) {}

  int& operator[](int key) { return dense_.empty() ? sparse_.try_emplace(key, -1).first->second : dense_.at(key); }
  int find(int key) const {
    if (!dense_.empty()) return dense_.at(key);
    const auto found = sparse_.find(key);
    return found == sparse_.end() ? -1 : found->second;
  }

 private:
  std::vector<int> dense_;
  std::unordered_map<int, int> sparse_;
};

}  // namespace mva::core
