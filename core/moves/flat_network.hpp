// The part of a problem that one thread of control works on, laid out flat for local search.
#pragma once

#include <array>

#include "base/lists.hpp"
#include "tables/cost_table.hpp"

namespace mva::core::moves {

/// Chains are sampled four at a time, which share the walk over a variable's functions.
inline constexpr int kLanes = 4;
using Lanes = std::array<Value, kLanes>;
/// By variable, and one more that is always 0.
using Pack = std::vector<Lanes>;

/// The first variables are its own, in the order in which they are visited. It only reads the others.
struct FlatNetwork {
  struct Function {
    const Cost* costs;
    bool counted;  ///< of the networks that have it, this one adds it to the total
  };
  /// Of a function's allowed costs.
  struct Extent {
    Cost least = kForbidden;
    Cost most = 0;
    Cost step = kForbidden;  ///< from the least to the next
    bool hard = false;

    static Extent of(std::span<const Cost> costs, Cost limit);
  };
  struct Use {
    int function;
    int position;  ///< in its scope
  };

  std::vector<int> sizes;
  std::vector<Function> functions;
  std::vector<Extent> extents;
  Lists<int> scopes;
  // By own variable. One that is equivalent to another stands for that one: its uses are its owner's functions of that.
  std::vector<int> stands_for;
  Lists<Use> uses;
  std::vector<std::uint64_t> keys;  ///< of random streams
  Cost limit = kForbidden;          ///< an entry that reaches it is forbidden

  /// Its scope must have been added, and the limit set.
  void add_function(std::span<const Cost> costs, bool counted);
  int own_count() const { return count(uses); }
  std::span<const Cost> costs(int function) const;
  /// The function's entry in each chain.
  std::array<Cost, kLanes> entries(int function, const Pack& pack) const;

  // Functions lie all over the memory. The first some steps before the second, and that some before the function is
  // read.
  void prefetch_function(int function) const {
    __builtin_prefetch(&functions[function]);
    __builtin_prefetch(&extents[function]);
    __builtin_prefetch(&scopes.ends[function]);
  }
  void prefetch_table(int function) const {
    __builtin_prefetch(scopes[function].data());
    for (const int at : {0, 8, 15}) __builtin_prefetch(functions[function].costs + at);
  }
};

/// The sizes of the costs, from which temperatures are chosen. Merging gives the same in any order.
struct CostRanges {
  double largest = 0;  ///< about the most that one variable's value matters
  Cost least_step = kForbidden;
  Cost ranges = 0;  ///< the sum, over the functions that have more than one allowed cost
  std::int64_t functions = 0;
  MVA_FIELDS(largest, least_step, ranges, functions)

  static CostRanges of(const FlatNetwork& network);
  void merge(const CostRanges& other);
  /// Each rounded up to a power of two. As they are, each may be one private cost.
  CostRanges rounded() const;
  /// The mean range of a function's costs.
  double spread() const { return functions == 0 ? 1 : static_cast<double>(ranges) / static_cast<double>(functions); }
};

}  // namespace mva::core::moves
