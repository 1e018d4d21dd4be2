// Depth-first search along a pseudo-tree, which solves the subtrees of a variable's children apart and records their
// bounds (AND/OR branch and bound with caching: Marinescu and Dechter 2009; Terrioux and Jégou 2003).
//
// The bounds are mini-buckets. An assignment costs root() plus, for each variable, what its mini-buckets cost above
// their minima (tables/split_bucket.hpp). Those tables read only the variable and its context. So what a subtree adds
// depends only on its context, is never negative, and is 0 at best where no bucket below was split.
#pragma once

#include "local_solvers/and_or/pseudo_tree.hpp"
#include "local_solvers/and_or/records.hpp"
#include "tables/split_bucket.hpp"

namespace mva::core {

class AndOrSearch {
 public:
  /// Builds tables of about so many `entries` for each variable. The tree's contexts must fit the records' keys.
  AndOrSearch(std::span<const PackedTable> functions, std::span<const int> sizes, const AndOrTree& tree, double entries,
              double records, Resources& resources);

  Cost root() const { return root_; }
  double bytes() const { return bytes_; }

  /// Begins a search for the optimum, if that is below `limit`.
  void begin(Cost limit);
  /// Returns whether the search has ended. The optimum is then at least bound(), and is that if it is below the limit.
  bool advance(int steps);
  Cost bound() const { return root_ >= kForbidden || top().known >= kForbidden ? kForbidden : add(root_, top().known); }
  /// Of a search that has found the optimum.
  std::vector<Value> solution();

 private:
  struct Digit {
    int variable;
    int offsets;  // where they start
  };
  struct Term {
    const void* entries;
    int lane_bytes;
    int offsets;  // of the node's own values
    int first_digit;
    int end_digit;
    bool ends_mini;
  };
  struct KeyField {
    int variable;
    int shift;
  };
  struct Node {
    int size = 1;
    int parent = 0;
    std::vector<Term> terms;
    std::vector<KeyField> key_fields;
    std::vector<int> children;  // those that may add something
    bool is_split = false;      // its bucket, or one below
    bool recurs = false;        // its context can come again though its parent's does not

    // Under the present values of its ancestors.
    Records::Key key = 0;
    Cost known = 0;
    Value best_value = kNoValue;  // if it has one, `known` is the optimum

    // While it is being searched.
    std::vector<Cost> untried;  // by value
    Cost best = 0;              // or the limit
    Cost least_refused = 0;
    Cost sum = 0;
    std::size_t next_child = 0;
    std::int64_t first_step = 0;
  };

  const Node& top() const { return nodes_.back(); }
  void add_terms(const SplitBucket& bucket);
  int add_offsets(const Axis& axis, std::size_t stride);
  void price_values(Node& node);
  void look_up(int variable, bool always);
  void open(int variable, Cost limit);
  bool try_next_value(int variable);
  void close(int variable);

  const Stop& stop_;
  std::vector<int> order_;
  std::vector<Node> nodes_;  // by variable, and one more above the roots
  std::vector<PackedTable> tables_;
  std::vector<Digit> digits_;
  std::vector<std::uint32_t> offsets_;
  std::vector<Value> values_;
  std::vector<Cost> sums_;
  Records records_;
  Cost root_ = 0;
  double bytes_ = 0;
  int start_ = 0;  // these two are the ends of the stack
  int at_ = -1;
  std::int64_t steps_ = 0;
};

}  // namespace mva::core
