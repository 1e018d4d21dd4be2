#include "tables/marginals.hpp"

#include <algorithm>
#include <numeric>

#include "tables/kernels.hpp"

namespace mva::core {

Marginals::Marginals(const CostTable& table, MemoryBudget& memory)
    : lease_(memory.take(2.0 * sizeof(Cost) * static_cast<double>(table.costs.size()), "a factor")) {
  auto& [left, right] = halves_;
  std::size_t tuples = 1;
  int cut = 0;
  for (; cut < table.arity() && (cut == 0 || (cut + 1 < table.arity() && tuples * tuples < table.costs.size())); ++cut)
    tuples *= table.sizes[cut];
  left.sizes.assign(table.sizes.begin(), table.sizes.begin() + cut);
  right.sizes.assign(table.sizes.begin() + cut, table.sizes.end());
  right.first = std::accumulate(left.sizes.begin(), left.sizes.end(), std::size_t{0});

  const std::size_t others = table.costs.size() / tuples;
  left.table = table.costs;
  right.table.resize(table.costs.size());
  for (std::size_t at = 0; at < table.costs.size(); ++at)
    right.table[at % others * tuples + at / others] = table.costs[at];
  for (Half& half : halves_) {
    const std::size_t own = &half == &left ? tuples : others;
    for (std::size_t row = 0; row < own; ++row) half.rows.push_back(&half.table[row * (table.costs.size() / own)]);
    half.incoming.resize(own);
    half.least.resize(own);
  }
}

void Marginals::Half::gather(const Cost* in) {
  incoming[0] = 0;
  std::size_t filled = 1;
  in += first;
  for (const int size : sizes) {
    for (std::size_t tuple = filled; tuple-- > 0;) {
      const Cost before = incoming[tuple];
      for (int value = 0; value < size; ++value) incoming[tuple * size + value] = before + in[value];
    }
    filled *= size;
    in += size;
  }
}

void Marginals::Half::scatter(const Cost* in, Cost* out) const {
  in += first;
  out += first;
  std::size_t run = least.size();
  for (const int size : sizes) {
    run /= size;
    std::fill_n(out, size, kForbidden);
    for (std::size_t tuple = 0; tuple < least.size();) {
      for (int value = 0; value < size; ++value) {
        for (const std::size_t end = tuple + run; tuple < end; ++tuple)
          out[value] = std::min(out[value], least[tuple] + incoming[tuple] - in[value]);
      }
    }
    in += size;
    out += size;
  }
}

void Marginals::find(const Cost* in, Cost* out) {
  for (const int side : {0, 1}) {
    Half& half = halves_[side];
    Half& other = halves_[1 - side];
    // A half of one variable, as in a pair, needs no table of its own.
    const bool plain = half.sizes.size() == 1;
    if (!plain) half.gather(in);
    if (other.sizes.empty()) continue;
    Cost* least = other.sizes.size() == 1 ? out + other.first : other.least.data();
    add_minimise(AddMinimise<Cost>{least, other.least.size(), half.rows.data(),
                                   plain ? in + half.first : half.incoming.data(), count(half.rows), 1});
  }
  for (const Half& half : halves_) {
    if (half.sizes.size() > 1) half.scatter(in, out);
  }
}

}  // namespace mva::core
