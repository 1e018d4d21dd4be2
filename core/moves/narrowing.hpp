// Makes a problem narrow enough to eliminate, by fixing some of its variables.
#pragma once

#include "base/lists.hpp"
#include "base/random.hpp"
#include "base/resources.hpp"

namespace mva::core::moves {

/// It keeps its buffers from call to call.
class Narrower {
 public:
  /// An order in which to eliminate the variables below `eliminable`, so that no sum has more than `most_entries`.
  /// Those that it leaves out are to be fixed.
  std::vector<int> order(std::span<const int> sizes, const Lists<int>& scopes, int eliminable, double most_entries,
                         Random& random, const Stop& stop);

 private:
  struct Ticket {
    float key;
    int variable;
    int version;
    bool operator<(const Ticket& other) const { return key < other.key; }
  };

  std::vector<std::vector<int>> neighbours_;
  std::vector<int> merged_;
  std::vector<int> versions_;
  std::vector<float> bits_;
  std::vector<float> luck_;
  std::vector<Ticket> narrow_;  // two heaps
  std::vector<Ticket> wide_;
};

/// What eliminating the variables 0, 1, ... up to `eliminated` does to tables of these sorted scopes.
struct Outcome {
  Outcome(const Lists<int>& scopes, int eliminated);

  std::vector<int> tables;  ///< by variable: how many its bucket gets
  Lists<int> left;          ///< the scopes that remain, but for empty ones
};

}  // namespace mva::core::moves
