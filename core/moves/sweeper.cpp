#include "moves/sweeper.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/random.hpp"
#include "base/thresholds.hpp"

namespace mva::core::moves {
namespace {

using Ints = std::int32_t __attribute__((vector_size(16)));

constexpr int kNoiseBits = 12;
constexpr int kNoises = 1 << kNoiseBits;
constexpr int kBlock = 3;  // quads of all lanes that fit the registers
/// Up to here, a value's number rides in the last bits of its sum, so that one minimum finds both.
constexpr int kTaggedValues = 64;
constexpr float kNever = 1e37F;
constexpr Quad kPadding[]{{0, 0, 0, 0}, {0, kNever, kNever, kNever}, {0, 0, kNever, kNever}, {0, 0, 0, kNever}};

/// The quantiles of the negated Gumbel distribution, shuffled and raised to be positive.
const float* noise() {
  static const std::vector<float> table = [] {
    std::vector<float> values;
    for (int i = 0; i < kNoises; ++i)
      values.push_back(static_cast<float>(10 + std::log(-std::log((i + 0.5) / kNoises))));
    Random(1).shuffle(values);
    for (int i = 0; i < kTaggedValues; ++i) values.push_back(float{values[i]});
    return values;
  }();
  return table.data();
}

inline Quad lesser(Quad a, Quad b) {
  return a < b ? a : b;
}

inline Quad load(const float* floats) {
  Quad quad;
  std::memcpy(&quad, floats, sizeof(quad));
  return quad;
}

}  // namespace

Sweeper::Sweeper(const FlatNetwork& network, const Rows& rows) : network_(network), rows_(rows), noise_(noise()) {
  for (int variable = 0; variable < network.own_count(); ++variable) {
    for (int use = network.uses.start(variable); use < network.uses.ends[variable]; ++use) {
      const auto [function, position] = network.uses.items[use];
      const std::span<const int> scope = network.scopes[function];
      if (rows.is_copied(use) && scope.size() <= 2) {
        pairs_.items.push_back({rows.start(use), scope.size() == 2 ? scope[1 - position] : count(network.sizes)});
        continue;
      }
      (rows.is_copied(use) ? wide_ : uncopied_).items.push_back({use, count(others_)});
      for (int at = 0; at < count(scope); ++at) {
        if (at != position) others_.items.push_back({scope[at], network.sizes[scope[at]]});
      }
      others_.close();
    }
    pairs_.close();
    wide_.close();
    uncopied_.close();
  }
}

inline std::array<std::size_t, kLanes> Sweeper::rows_of(const Wide& wide, const Pack& pack) const {
  std::array<std::size_t, kLanes> rows{};
  for (const Other& other : others_[wide.others]) {
    for (int lane = 0; lane < kLanes; ++lane) rows[lane] = rows[lane] * other.size + pack[other.variable][lane];
  }
  return rows;
}

template <int kQuads>
[[gnu::always_inline]] inline void Sweeper::add_block(const Pack& pack, int variable, int width, int first,
                                                      Quad* sums) const {
  Quad block[kQuads][kLanes]{};
  const Quad* quads = rows_.quads() + first;
  const auto add_row = [&](int lane, const Quad* row) {
    for (int q = 0; q < kQuads; ++q) block[q][lane] += row[q];
  };
  for (const Pair& pair : pairs_[variable]) {
    const Quad* table = quads + pair.start;
    const Lanes& values = pack[pair.other];
    for (int lane = 0; lane < kLanes; ++lane) add_row(lane, table + static_cast<std::ptrdiff_t>(values[lane]) * width);
  }
  if (!wide_.items.empty()) {
    for (const Wide& wide : wide_[variable]) {
      const std::array<std::size_t, kLanes> rows = rows_of(wide, pack);
      for (int lane = 0; lane < kLanes; ++lane) add_row(lane, quads + rows_.start(wide.use) + rows[lane] * width);
    }
  }
  for (int q = 0; q < kQuads; ++q) {
    for (int lane = 0; lane < kLanes; ++lane) sums[(first + q) * kLanes + lane] = block[q][lane];
  }
}

void Sweeper::add_uncopied(const Pack& pack, int variable, Quad* sums) const {
  thread_local std::vector<Quad> row;
  row.resize(quads_for(network_.sizes[variable]));
  for (const Wide& wide : uncopied_[variable]) {
    const std::array<std::size_t, kLanes> rows = rows_of(wide, pack);
    for (int lane = 0; lane < kLanes; ++lane) {
      rows_.read(wide.use, rows[lane], row.data());
      for (std::size_t q = 0; q < row.size(); ++q) sums[q * kLanes + lane] += row[q];
    }
  }
}

void Sweeper::add_up(const Pack& pack, int variable, Quad* sums) const {
  const int width = quads_for(network_.sizes[variable]);
  int first = 0;
  for (; first + kBlock <= width; first += kBlock) add_block<kBlock>(pack, variable, width, first, sums);
  if (width - first == 2) add_block<2>(pack, variable, width, first, sums);
  if (width - first == 1) add_block<1>(pack, variable, width, first, sums);
  if (!uncopied_[variable].empty()) add_uncopied(pack, variable, sums);
}

[[gnu::always_inline]] inline Lanes Sweeper::draw_among(int size, int width, std::uint64_t key, const Quad* sums,
                                                        Heat heat) const {
  std::uint64_t bits = (key ^ heat.salt) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 32)) * 0x94d049bb133111ebU;
  const int tags = width <= 4 ? 15 : kTaggedValues - 1;
  Quad least[kLanes];
  for (int lane = 0; lane < kLanes; ++lane) {
    const float* noises = noise_ + (bits >> (64 - kNoiseBits * (lane + 1))) % kNoises;
    for (int q = 0; q < width; ++q, noises += 4) {
      Quad sum = sums[q * kLanes + lane] + heat.temperature * load(noises);
      if (q + 1 == width) sum += kPadding[size & 3];
      sum = reinterpret_cast<Quad>((reinterpret_cast<Ints>(sum) & ~tags) | (Ints{0, 1, 2, 3} + 4 * q));
      least[lane] = q == 0 ? sum : lesser(least[lane], sum);
    }
  }
  const auto fold = [](Quad a, Quad b) {
    return lesser(__builtin_shufflevector(a, b, 0, 2, 4, 6), __builtin_shufflevector(a, b, 1, 3, 5, 7));
  };
  const Ints values = reinterpret_cast<Ints>(fold(fold(least[0], least[1]), fold(least[2], least[3]))) & tags;
  return {values[0], values[1], values[2], values[3]};
}

Lanes Sweeper::draw(int variable, const Quad* sums, Heat heat) const {
  const int size = network_.sizes[variable];
  if (size <= std::min<double>(thresholds.tagged_values, kTaggedValues))
    return draw_among(size, quads_for(size), network_.keys[variable], sums, heat);
  Lanes values{};
  for (int lane = 0; lane < kLanes; ++lane) {
    std::uint64_t bits = mix(network_.keys[variable] ^ heat.salt, lane);
    float least = INFINITY;
    for (Value value = 0; value < size; ++value) {
      bits = bits * 6364136223846793005U + 1;
      const float sum =
          sums[value / 4 * kLanes + lane][value % 4] + heat.temperature * noise_[bits >> (64 - kNoiseBits)];
      values[lane] = sum < least ? value : values[lane];
      least = std::min(least, sum);
    }
  }
  return values;
}

template <int kQuads>
[[gnu::always_inline]] inline Lanes Sweeper::step(const Pack& pack, int variable, Heat heat) const {
  Quad sums[kQuads * kLanes];
  add_block<kQuads>(pack, variable, kQuads, 0, sums);
  return draw_among(network_.sizes[variable], kQuads, network_.keys[variable], sums, heat);
}

void Sweeper::sweep(Pack& pack, int first, int last, Heat heat) const {
  const int quick = static_cast<int>(std::min<double>(4 * kBlock, thresholds.tagged_values));
  constexpr int kAhead = 8;
  const bool scattered = pack.size() * sizeof(Lanes) > 1 << 18;
  const bool all_copied = uncopied_.items.empty();
  std::vector<Quad> sums;
  for (int variable = first; variable < last; ++variable) {
    const int size = network_.sizes[variable];
    if (scattered && variable + kAhead < last) {
      for (const Pair& pair : pairs_[variable + kAhead]) {
        __builtin_prefetch(&pack[pair.other]);
        __builtin_prefetch(rows_.quads() + pair.start);
      }
    }
    if (size > quick || !(all_copied || uncopied_[variable].empty())) {
      sums.resize(std::max<std::size_t>(sums.size(), static_cast<std::size_t>(quads_for(size)) * kLanes));
      add_up(pack, variable, sums.data());
      pack[variable] = draw(variable, sums.data(), heat);
    } else {
      pack[variable] = size <= 4   ? step<1>(pack, variable, heat)
                       : size <= 8 ? step<2>(pack, variable, heat)
                                   : step<kBlock>(pack, variable, heat);
    }
  }
}

}  // namespace mva::core::moves
