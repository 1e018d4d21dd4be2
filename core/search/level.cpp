#include "search/level.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/thresholds.hpp"
#include "mva/error.hpp"

namespace mva::core::search {
namespace {

constexpr std::size_t kVectorBytes = 16;

/// Fewer tables mean fewer loads for each assignment, so small ones are added up.
std::vector<PackedTable> add_small_ones(const MiniBucket& mini, double most_entries, Resources& resources) {
  std::vector<std::pair<Shape, std::vector<PackedTable>>> sums;
  for (const PackedTable& table : mini) {
    const auto takes_it = [&](const auto& sum) { return entry_count_with(sum.first, table.shape()) <= most_entries; };
    auto sum = std::find_if(sums.begin(), sums.end(), takes_it);
    if (sum == sums.end()) sum = sums.emplace(sum);
    absorb(sum->first, table.shape());
    sum->second.push_back(table);
  }
  std::vector<PackedTable> tables;
  const Schedule any = [](int variable) { return variable; };
  for (const auto& [shape, terms] : sums)
    tables.push_back(terms.size() == 1 ? terms[0] : combine(terms, kNoVariable, any, resources));
  return tables;
}

/// The least and the largest allowed cost.
std::pair<Cost, Cost> range_of(const PackedTable& table) {
  return with_lane(table.ceiling(), [&]<class Lane>(Lane) {
    Lane least = kForbiddenLane<Lane>;
    Lane most = 0;  // plus one, which turns "forbidden" to 0 without a branch
    const Lane* lanes = table.lanes<Lane>();
    for (std::size_t i = 0, size = table.size(); i < size; ++i) {
      least = std::min(least, lanes[i]);
      most = std::max<Lane>(most, (lanes[i] + 1) & kForbiddenLane<Lane>);
    }
    return most == 0 ? std::pair<Cost, Cost>() : std::pair<Cost, Cost>(least, most - 1);
  });
}

/// For each step along some axes: how far it is in the old table and in the new one.
using Walk = std::vector<std::pair<Word, Word>>;

void widen(Walk& walk, const Walk& axis) {
  Walk longer;
  longer.reserve(walk.size() * axis.size());
  for (const auto& [from, to] : axis) {
    for (const auto& step : walk) longer.emplace_back(from + step.first, to + step.second);
  }
  walk = std::move(longer);
}

/// `axes` come with the new table's last first. A tile spans the last axes of both tables, so that whole cache lines
/// are read and written.
template <class From, class To>
void transpose(const From* from, To* to, std::vector<Walk> axes, From least, Resources& resources) {
  const auto take = [&](double steps) {
    Walk walk{{0, 0}};
    for (; !axes.empty() && count(walk) < steps; axes.erase(axes.begin())) widen(walk, axes.front());
    return walk;
  };
  const Walk writes = take(thresholds.tile_side);
  std::sort(axes.begin(), axes.end(), [](const Walk& a, const Walk& b) { return a.back().first < b.back().first; });
  const Walk reads = take(thresholds.tile_side);
  const Walk tiles = take(thresholds.entries_per_task / 16 / (count(reads) * 1.0 * count(writes)));
  const Walk tasks = take(INFINITY);
  std::vector<Word> offsets;
  for (const auto& step : writes) offsets.push_back(step.first);
  resources.threads.for_each(tasks.size(), true, [&](std::size_t task) {
    resources.stop.check();
    for (const auto& tile : tiles) {
      for (const auto& read : reads) {
        const From* in = from + tasks[task].first + tile.first + read.first;
        To* out = to + tasks[task].second + tile.second + read.second;
        for (std::size_t i = 0; i < offsets.size(); ++i) {
          const From lane = in[offsets[i]];
          out[i] = lane == kForbiddenLane<From> ? kForbiddenLane<To> : static_cast<To>(lane - least);
        }
      }
    }
  });
}

Level::Term term_of(const PackedTable& table, Cost least, Level& level, const std::function<Field(int)>& field_of,
                    Resources& resources) {
  struct Old {
    const Axis* axis;
    Field field;
    Word stride;
  };
  std::vector<Old> others;
  std::vector<Walk> axes(1);
  Word stride = 1;
  for (auto axis = table.shape().rbegin(); axis != table.shape().rend(); stride *= axis->classes, ++axis) {
    if (axis->variable != level.variable) {
      others.push_back({&*axis, field_of(axis->variable), stride});
      continue;
    }
    for (Value value = 0; value < level.size; ++value) axes[0].emplace_back(stride * axis->class_of[value], value);
  }
  std::sort(others.begin(), others.end(), [](const Old& a, const Old& b) {
    return std::pair(a.field.word, a.field.shift) > std::pair(b.field.word, b.field.shift);
  });
  Level::Term term;
  double entries = level.size;
  for (const Old& old : others) {
    if (entries * old.axis->classes > INT32_MAX) throw RunError("a table is too large to be searched in batches");
    const auto step = static_cast<Word>(entries);
    Level::Digit& digit = term.digits.emplace_back(Level::Digit{old.field, step, {}});
    if (old.axis->class_of != Axis::plain(0, count(old.axis->class_of)).class_of) {
      for (const Value own : old.axis->class_of) digit.offsets.push_back(own * step);
    }
    Walk& walk = axes.emplace_back();
    for (int own = 0; own < old.axis->classes; ++own) walk.emplace_back(own * old.stride, own * step);
    entries *= old.axis->classes;
  }
  const std::size_t bytes = static_cast<std::size_t>(entries) * lane_bytes(level.ceiling);
  term.entries =
      allocate_entries(bytes + kVectorBytes, resources.memory.take(static_cast<double>(bytes), "a cost table"));
  std::memset(static_cast<char*>(term.entries.get()) + bytes, 0, kVectorBytes);
  with_lane(table.ceiling(), [&]<class From>(From) {
    with_lane(level.ceiling, [&]<class To>(To) {
      transpose(table.lanes<From>(), static_cast<To*>(term.entries.get()), std::move(axes), static_cast<From>(least),
                resources);
    });
  });
  level.bytes += static_cast<double>(bytes);
  level.built += 7 * entries;
  return term;
}

}  // namespace

Level::Level(const SplitBucket& bucket, const std::function<Field(int)>& field_of, Resources& resources)
    : variable(bucket.variable), size(bucket.size), field(field_of(variable)) {
  std::vector<std::vector<std::pair<PackedTable, Cost>>> tables;
  for (const MiniBucket& mini : bucket.minis) {
    tables.emplace_back();
    for (PackedTable& table : add_small_ones(mini, std::min(thresholds.small_table, bucket.summed / 8), resources)) {
      const auto [least, most] = range_of(table);
      ceiling = add(ceiling, most - least);
      tables.back().emplace_back(std::move(table), least);
    }
  }
  const double vectors = std::ceil(size * static_cast<double>(lane_bytes(ceiling)) / kVectorBytes);
  work = 12 + 4 * vectors;
  built = 0.7 * bucket.summed * static_cast<double>(lane_bytes(ceiling)) / 2;
  for (const MiniBucket& mini : bucket.minis) overhead += 2e4 + 8e3 * count(mini);
  for (const auto& mini : tables) {
    std::vector<Term>& terms = minis.emplace_back();
    for (const auto& [table, least] : mini) {
      terms.push_back(term_of(table, least, *this, field_of, resources));
      work += 2 * vectors + 0.4 * count(terms.back().digits) + (table.size() > 1 << 18 ? 8 : 0);
    }
  }
}

}  // namespace mva::core::search
