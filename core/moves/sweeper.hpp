// The inner loop of annealing: a variable draws its next value from the Boltzmann distribution, given all others.
//
// It adds one row of each function, and takes the least sum after Gumbel noise, which needs no exponential and no
// branch. The noise depends only on the variable's key and the salt, so never on who does the work.
#pragma once

#include "moves/rows.hpp"

namespace mva::core::moves {

struct Heat {
  float temperature;
  std::uint64_t salt;
};

class Sweeper {
 public:
  Sweeper(const FlatNetwork& network, const Rows& rows);

  /// Own variables that stand for themselves, one after another.
  void sweep(Pack& pack, int first, int last, Heat heat) const;

  // The two halves of a step, for a variable whose functions several owners hold.
  // `sums` has kLanes quads for each quad of values.
  void add_up(const Pack& pack, int variable, Quad* sums) const;
  Lanes draw(int variable, const Quad* sums, Heat heat) const;

 private:
  struct Pair {
    std::uint32_t start;
    int other;
  };
  struct Wide {
    int use;
    int others;  // their list
  };
  struct Other {
    int variable;
    int size;
  };

  template <int kQuads>
  void add_block(const Pack& pack, int variable, int width, int first, Quad* sums) const;
  void add_uncopied(const Pack& pack, int variable, Quad* sums) const;
  std::array<std::size_t, kLanes> rows_of(const Wide& wide, const Pack& pack) const;
  template <int kQuads>
  Lanes step(const Pack& pack, int variable, Heat heat) const;
  Lanes draw_among(int size, int width, std::uint64_t key, const Quad* sums, Heat heat) const;

  const FlatNetwork& network_;
  const Rows& rows_;
  const float* noise_;
  Lists<Pair> pairs_;  // these three by own variable
  Lists<Wide> wide_;
  Lists<Wide> uncopied_;
  Lists<Other> others_;
};

}  // namespace mva::core::moves
