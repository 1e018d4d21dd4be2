#pragma once

#include <algorithm>

#include "base/thresholds.hpp"
#include "base/wire.hpp"

namespace mva::core {

/// A list that grows as it passes down the line of agents, each of which keeps it as it was. Copies share all but a
/// short tail, or a long line would take memory in the square of its length. On the wire it is a plain list.
template <class T>
class Prefix {
 public:
  std::size_t size() const { return head_size_ + tail_.size(); }
  const T& operator[](std::size_t at) const { return at < head_size_ ? (*head_)[at] : tail_[at - head_size_]; }
  const T& back() const { return (*this)[size() - 1]; }

  void push_back(const T& item) {
    if (count(tail_) >= thresholds.unshared_tail) share(items());
    tail_.push_back(item);
  }

  std::vector<T> items() const {
    std::vector<T> all;
    all.reserve(size());
    if (head_) all.assign(head_->begin(), head_->end());
    all.insert(all.end(), tail_.begin(), tail_.end());
    return all;
  }

  /// How many items at the start are the same in both.
  std::size_t agreement(const Prefix& other) const {
    std::size_t at = head_ == other.head_ ? head_size_ : 0;
    for (const std::size_t end = std::min(size(), other.size()); at < end && (*this)[at] == other[at];) ++at;
    return at;
  }

  template <class Archive>
  void transfer(Archive& archive) {
    if constexpr (Archive::kLoads) {
      wire::transfer(archive, tail_);
      if (count(tail_) > thresholds.unshared_tail) share(std::move(tail_));
    } else {
      static_assert(std::has_unique_object_representations_v<T>, "its bytes are its members");
      std::uint64_t length = size();
      archive.length(length, sizeof(T));
      if (head_) archive.raw(const_cast<T*>(head_->data()), head_size_ * sizeof(T));
      archive.raw(tail_.data(), tail_.size() * sizeof(T));
    }
  }

 private:
  void share(std::vector<T> all) {
    head_size_ = all.size();
    head_ = std::make_shared<const std::vector<T>>(std::move(all));
    tail_ = {};
  }

  std::shared_ptr<const std::vector<T>> head_;
  std::size_t head_size_ = 0;
  std::vector<T> tail_;
};

}  // namespace mva::core
