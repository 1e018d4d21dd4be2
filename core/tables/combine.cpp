// The result is cut into blocks: its last few axes. Within a block, each term is a constant, a contiguous run of its
// own entries, or a scattered one that is first copied into a small cache. One kernel call then fills the block.
//
// Lane widths are sound with all else: no allowed sum passes the sum of the terms' ceilings, and the lanes are chosen
// so that this is below their "forbidden". So only a forbidden entry saturates. Whatever writes a table, be it a row, a
// bound on a row or a shift of costs, stays within the ceiling that it declared.
#include "tables/combine.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory_resource>
#include <numeric>

#include "base/thresholds.hpp"
#include "tables/accelerator.hpp"

namespace mva::core {
namespace {

struct Layout {
  Shape shape;  // outer axes, then those of a block
  int outer = 0;
  std::size_t block = 1;
  Axis eliminated = Axis::plain(kNoVariable, 1);
};

/// Keeps the last axes of the largest term when it can, so that this term is read contiguously. Otherwise the block
/// gets the axes that will last longest, so that later steps can keep them. For all values of `variable`
/// together, a block has at most `most_entries`.
Layout lay_out(std::span<const PackedTable> terms, int variable, const Schedule& schedule, double most_entries) {
  Layout layout;
  Shape& shape = layout.shape;
  for (const PackedTable& term : terms) absorb(shape, term.shape());
  const auto find = [&](int v) {
    return std::find_if(shape.begin(), shape.end(), [&](const Axis& a) { return a.variable == v; });
  };
  if (const auto axis = find(variable); axis != shape.end()) {
    layout.eliminated = std::move(*axis);
    shape.erase(axis);
  }
  std::sort(shape.begin(), shape.end(), [&](const Axis& a, const Axis& b) {
    return std::pair(schedule(a.variable), a.variable) < std::pair(schedule(b.variable), b.variable);
  });

  const Shape& largest =
      std::max_element(terms.begin(), terms.end(), [](auto& a, auto& b) { return a.size() < b.size(); })->shape();
  std::vector<int> kept;
  kept.reserve(largest.size());
  const auto may_grow = [&](double block, int classes) {
    return (block < thresholds.short_block || block * classes <= thresholds.long_block) &&
           block * classes * layout.eliminated.classes <= most_entries;
  };
  double run = 1;
  for (auto axis = largest.rbegin(); axis != largest.rend() && run < thresholds.good_block; ++axis) {
    const auto own = find(axis->variable);
    if (own == shape.end() || own->class_of != axis->class_of || own->classes != axis->classes) break;
    if (std::find(kept.begin(), kept.end(), axis->variable) != kept.end()) break;
    if (!may_grow(run, axis->classes)) break;
    kept.push_back(axis->variable);
    run *= axis->classes;
  }
  layout.outer = count(shape);
  if (run >= thresholds.short_block) {
    for (const int v : kept) std::rotate(find(v), find(v) + 1, shape.begin() + layout.outer--);
    layout.block = static_cast<std::size_t>(run);
    return layout;
  }
  // Scattered terms are copied a block at a time, so a small result is better served by short blocks.
  const double wanted =
      entry_count(shape) > 16 * thresholds.good_block ? thresholds.good_block : thresholds.short_block;
  for (run = 1; layout.outer > 0 && run < wanted && may_grow(run, shape[layout.outer - 1].classes);)
    run *= shape[--layout.outer].classes;
  layout.block = static_cast<std::size_t>(run);
  return layout;
}

using Offsets = std::pmr::vector<std::size_t>;

/// How far each class of `axis` moves the index of `term`.
Offsets offsets_in(const PackedTable& term, const Axis& axis, std::pmr::memory_resource* arena) {
  Offsets offsets(axis.classes, arena);
  std::size_t stride = 1;
  for (auto own = term.shape().rbegin(); own != term.shape().rend(); stride *= own->classes, ++own) {
    if (own->variable != axis.variable) continue;
    for (Value value = 0, next = 0; next < axis.classes; ++value) {
      if (axis.class_of[value] == next) offsets[next++] += stride * own->class_of[value];
    }
  }
  return offsets;
}

template <class Lane>
struct Term {
  struct Move {
    int axis;
    Offsets offsets;
  };

  Term(const PackedTable& table, const Layout& layout, std::pmr::memory_resource* arena)
      : entries(table.lanes<Lane>()),
        by_value(offsets_in(table, layout.eliminated, arena)),
        moves(arena),
        within(arena) {
    // An axis that a substitution has left a single class is in no result, but still moves the index.
    std::size_t stride = 1;
    for (auto own = table.shape().rbegin(); own != table.shape().rend(); stride *= own->classes, ++own) {
      const auto same = [&](const Axis& axis) { return axis.variable == own->variable; };
      if (!same(layout.eliminated) && std::none_of(layout.shape.begin(), layout.shape.end(), same))
        entries += stride * own->class_of[0];
    }
    for (int i = 0; i < layout.outer; ++i) {
      if (!table.mentions(layout.shape[i].variable)) continue;
      moves.push_back({i, offsets_in(table, layout.shape[i], arena)});
      distinct_blocks *= layout.shape[i].classes;
    }
    const auto mentioned = [&](const Axis& axis) { return table.mentions(axis.variable); };
    constant = std::none_of(layout.shape.begin() + layout.outer, layout.shape.end(), mentioned);
    if (constant) return;
    within.resize(layout.block);
    std::size_t filled = 1;
    for (int i = count(layout.shape); i-- > layout.outer;) {
      const Offsets offsets = offsets_in(table, layout.shape[i], arena);
      for (std::size_t c = offsets.size(); c-- > 0;) {
        for (std::size_t k = 0; k < filled; ++k) within[c * filled + k] = within[k] + offsets[c];
      }
      filled *= offsets.size();
    }
    contiguous = true;
    for (std::size_t k = 0; k < layout.block && contiguous; ++k) contiguous = within[k] == k;
  }

  const Lane* entries;
  Offsets by_value;
  std::pmr::vector<Move> moves;
  Offsets within;  // by position in a block
  std::size_t distinct_blocks = 1;
  bool constant = false;
  bool contiguous = false;
};

/// The copies that one thread has made of a scattered term's blocks.
template <class Lane>
class BlockCache {
 public:
  const Lane* get(const Term<Lane>& term, const Lane* base, std::size_t number) {
    const std::size_t length = term.within.size() * term.by_value.size();
    if (bases_.empty()) {
      bases_.resize(std::clamp<std::size_t>(static_cast<std::size_t>(thresholds.cached_entries) / length, 1,
                                            term.distinct_blocks));
      copies_ = std::make_unique_for_overwrite<Lane[]>(bases_.size() * length);
    }
    const std::size_t slot = number < bases_.size() ? number : number % bases_.size();
    Lane* copy = &copies_[slot * length];
    if (std::exchange(bases_[slot], base) != base) {
      Lane* out = copy;
      for (const std::size_t offset : term.by_value) {
        for (const std::size_t k : term.within) *out++ = base[offset + k];
      }
    }
    return copy;
  }

 private:
  std::vector<const Lane*> bases_;
  std::unique_ptr<Lane[]> copies_;
};

template <class Lane>
class Combination {
 public:
  Combination(std::span<const PackedTable> tables, const Layout& layout)
      : layout_(layout), values_(layout.eliminated.classes) {
    terms_.reserve(tables.size());
    for (const PackedTable& table : tables) {
      Term<Lane> term(table, layout, &arena_);
      if (term.moves.empty() && !term.constant && !term.contiguous) {
        add_to_common(term);
        continue;
      }
      rows_per_value_ += term.constant ? 0 : 1;
      terms_.push_back(std::move(term));
    }
    rows_per_value_ += common_.empty() ? 0 : 1;
  }

  void fill(Lane* out, std::size_t first, std::size_t end) const {
    std::vector<int> sizes(layout_.outer);
    std::vector<Value> tuple(layout_.outer);
    for (std::size_t i = sizes.size(), rest = first; i-- > 0; rest /= sizes[i]) {
      sizes[i] = layout_.shape[i].classes;
      tuple[i] = static_cast<Value>(rest % sizes[i]);
    }
    std::vector<const Lane*> rows(static_cast<std::size_t>(values_) * rows_per_value_);
    std::vector<Lane> constants(values_);
    std::vector<BlockCache<Lane>> caches(terms_.size());
    const std::size_t length = layout_.block;
    for (int v = 0; v < values_ && !common_.empty(); ++v) rows[(v + 1) * rows_per_value_ - 1] = &common_[v * length];

    for (std::size_t block = first; block < end; ++block, next_tuple(tuple, sizes)) {
      std::fill(constants.begin(), constants.end(), Lane{0});
      for (std::size_t t = 0, row = 0; t < terms_.size(); ++t) {
        const Term<Lane>& term = terms_[t];
        const Lane* base = term.entries;
        std::size_t number = 0;
        for (const auto& move : term.moves) {
          base += move.offsets[tuple[move.axis]];
          number = number * sizes[move.axis] + tuple[move.axis];
        }
        if (term.constant) {
          for (int v = 0; v < values_; ++v) constants[v] = add_lanes(constants[v], base[term.by_value[v]]);
          continue;
        }
        const Lane* copy = term.contiguous ? nullptr : caches[t].get(term, base, number);
        for (int v = 0; v < values_; ++v)
          rows[v * rows_per_value_ + row] = term.contiguous ? base + term.by_value[v] : copy + v * length;
        ++row;
      }
      add_minimise(
          AddMinimise<Lane>{out + block * length, length, rows.data(), constants.data(), values_, rows_per_value_});
    }
  }

 private:
  /// Terms that are the same in every block are added up once.
  void add_to_common(const Term<Lane>& term) {
    common_.resize(values_ * layout_.block);
    Lane* out = common_.data();
    for (const std::size_t offset : term.by_value) {
      for (const std::size_t k : term.within) {
        *out = add_lanes(*out, term.entries[offset + k]);
        ++out;
      }
    }
  }

  // Small tables would spend more time on allocating these lists than on their entries.
  std::array<std::byte, 16 << 10> first_bytes_;
  std::pmr::monotonic_buffer_resource arena_{first_bytes_.data(), first_bytes_.size()};
  const Layout& layout_;
  int values_;
  int rows_per_value_ = 0;
  std::pmr::vector<Term<Lane>> terms_{&arena_};
  std::vector<Lane> common_;
};

void add_up(std::span<const PackedTable> terms, const Layout& layout, const PackedTable& result, Resources& resources) {
  const Cost ceiling = result.ceiling();
  std::vector<PackedTable> widened;
  const auto narrow = [&](const PackedTable& term) { return lane_bytes(term.ceiling()) != lane_bytes(ceiling); };
  if (std::any_of(terms.begin(), terms.end(), narrow)) {
    for (const PackedTable& term : terms)
      widened.push_back(narrow(term) ? term.widened(ceiling, resources.memory) : term);
    terms = widened;
  }
  const std::size_t blocks = result.size() / layout.block;
  const std::size_t per_task =
      std::max<std::size_t>(1, static_cast<std::size_t>(thresholds.entries_per_task) /
                                   (layout.block * layout.eliminated.classes * (1 + terms.size() / 8)));
  with_lane(ceiling, [&]<class Lane>(Lane) {
    const Combination<Lane> combination(terms, layout);
    resources.threads.for_each((blocks + per_task - 1) / per_task, true, [&](std::size_t task) {
      resources.stop.check();
      combination.fill(result.lanes<Lane>(), task * per_task, std::min(blocks, (task + 1) * per_task));
    });
  });
}

bool offload(std::span<const PackedTable> terms, const Layout& layout, PackedTable& result, Resources& resources) {
  if (resources.table_accelerator == nullptr) return false;
  if (entry_count(layout.shape) < thresholds.gpu_entries && std::ranges::none_of(terms, &PackedTable::is_remote))
    return false;
  const auto redo = [kept = std::vector(terms.begin(), terms.end()), layout, result, threads = resources.threads] {
    // Whoever reads an entry is not prepared for a stop or a refusal.
    Resources unlimited(1, INFINITY);
    unlimited.threads = threads;
    add_up(kept, layout, result, unlimited);
  };
  return resources.table_accelerator->combine({terms, layout.eliminated, result, redo});
}

}  // namespace

PackedTable combine(std::span<const PackedTable> terms, int variable, const Schedule& schedule, Resources& resources) {
  resources.stop.check();
  Cost ceiling = 0;
  for (const PackedTable& term : terms) ceiling = add(ceiling, term.ceiling());
  // Each thread may copy a block of each term, and the budget does not count those copies.
  const double copies = 16.0 * count(terms) * resources.threads.count() * static_cast<double>(lane_bytes(ceiling));
  const Layout layout =
      lay_out(terms, variable, schedule,
              std::min(thresholds.copied_entries, std::max(resources.memory.available() / copies, 4096.0)));
  PackedTable result(layout.shape, ceiling, resources.memory);
  if (!offload(terms, layout, result, resources)) add_up(terms, layout, result, resources);
  return result;
}

}  // namespace mva::core
