#include "search/lay_out.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/thresholds.hpp"

namespace mva::core::search {
namespace {

constexpr std::size_t kVectorBytes = 16;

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

}  // namespace

void lay_out(Level::Term& term, int variable, Cost ceiling, Resources& resources) {
  std::vector<std::pair<Level::Digit, const Axis*>> others;
  for (auto axis = term.table.shape().rbegin(); axis != term.table.shape().rend(); ++axis) {
    if (axis->variable != variable) others.emplace_back(term.digits[others.size()], &*axis);
  }
  std::sort(others.begin(), others.end(), [](const auto& a, const auto& b) {
    return std::pair(a.first.field.word, a.first.field.shift) > std::pair(b.first.field.word, b.first.field.shift);
  });
  std::vector<Walk> axes(1);
  for (const Word offset : term.by_value) axes[0].emplace_back(offset, axes[0].size());
  auto step = static_cast<Word>(term.by_value.size());
  for (auto& [digit, axis] : others) {
    Walk& walk = axes.emplace_back();
    for (int own = 0; own < axis->classes; ++own) walk.emplace_back(own * digit.stride, own * step);
    for (std::size_t value = 0; value < digit.offsets.size(); ++value)
      digit.offsets[value] = axis->class_of[value] * step;
    digit.stride = step;
    step *= axis->classes;
  }
  const std::size_t bytes = step * lane_bytes(ceiling);
  auto entries =
      allocate_entries(bytes + kVectorBytes, resources.memory.take(static_cast<double>(bytes), "a cost table"));
  std::memset(static_cast<char*>(entries.get()) + bytes, 0, kVectorBytes);
  with_lane(term.table.ceiling(), [&]<class From>(From) {
    with_lane(ceiling, [&]<class To>(To) {
      transpose(term.table.lanes<From>(), static_cast<To*>(entries.get()), std::move(axes),
                static_cast<From>(term.least), resources);
    });
  });
  term = {{}, std::move(entries), bytes, {}, 0, {}};
  for (auto& other : others) term.digits.push_back(std::move(other.first));
}

}  // namespace mva::core::search
