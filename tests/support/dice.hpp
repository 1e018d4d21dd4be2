#pragma once

#include <cmath>
#include <initializer_list>

#include "base/random.hpp"

namespace mva::core::test {

class Dice {
 public:
  explicit Dice(std::uint64_t key) : random_(key) {}

  bool chance(double probability) { return random_.unit() < probability; }
  int below(int end) { return random_.below(end); }
  int between(int least, int most) { return least + random_.below(most - least + 1); }
  /// Each order of magnitude is as likely as any other.
  double magnitude(double least, double most) { return least * std::pow(most / least, random_.unit()); }
  template <class T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[below(static_cast<int>(choices.size()))];
  }
  template <class Items>
  void shuffle(Items& items) {
    random_.shuffle(items);
  }

 private:
  Random random_;
};

}  // namespace mva::core::test
