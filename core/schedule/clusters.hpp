// The variables that move together, such as a meeting's start and its room, and the moves that rules block.
//
// With all other variables fixed, a clause is broken on an interval of starts, for some of the rooms. So its work does
// not grow with the domains. Blocked moves only guide a search; assignment.hpp says what is broken.
#pragma once

#include "schedule/assignment.hpp"

namespace mva::core::schedule {

/// The number of a variable that has no value yet. Rules that read it block nothing.
inline constexpr Number kUnplaced = Number{1} << 60;

struct Cluster {
  static constexpr int kMostCompanionValues = 32;
  int main;
  int companion = kNone;
  int companion_size = 1;
};

/// Each own variable is in one.
std::vector<Cluster> clusters_of(const Network& network);

/// Clusters of one agent, each of which must start at least `gap` after the one before.
struct ChainLink {
  int cluster;
  Number gap;
};
/// No cluster is in two.
std::vector<std::vector<ChainLink>> chains_of(const Network& network, std::span<const Cluster> clusters);

struct Blocked {
  Number least;  ///< these two: of the main variable
  Number most;
  std::uint32_t companion_ranks;  ///< a bit for each
  int rule;
  int by;  ///< a variable whose number is in the way, if there is one
};

class BlockedMoves {
 public:
  BlockedMoves(const Network& network, std::vector<Cluster> clusters);

  const std::vector<Cluster>& clusters() const { return clusters_; }
  /// It lasts until the next call.
  std::span<const Blocked> of(int cluster, const NumberList& numbers);

 private:
  /// A comparison, as it bears on one variable of a cluster: where it is false, relative to the number of `other`.
  struct Side {
    enum class False : std::uint8_t { from, up_to, at, elsewhere, if_unrelated };
    False where;
    bool on_companion;
    int other;
    Number distance;
    const Comparison* comparison;
  };
  struct OwnClause {
    int rule;
    int first;
    int end;
  };

  static Side side_of(const Comparison& comparison, const Cluster& cluster, bool negated);
  bool narrow(Blocked& blocked, const Side& side, const Cluster& cluster, const NumberList& numbers);
  void add(Blocked blocked);
  void add_resource(int rule, const Cluster& cluster, const NumberList& numbers);
  /// Where the tasks of other clusters leave less than this.
  void find_crowded(const Resource& resource, const Cluster& cluster, const NumberList& numbers, Number demand);

  const Network& network_;
  std::vector<Cluster> clusters_;
  std::vector<Side> sides_;
  Lists<OwnClause> clauses_;
  Lists<int> resources_;
  std::vector<char> is_unary_;  // by resource
  std::vector<Blocked> blocked_;
  std::vector<Number> holes_;
  std::vector<Blocked> crowded_;  // times
  std::vector<std::tuple<Number, Number, int>> changes_;
};

}  // namespace mva::core::schedule
