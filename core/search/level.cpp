#include "search/level.hpp"

#include <algorithm>
#include <cmath>

#include "base/thresholds.hpp"
#include "mva/error.hpp"
#include "search/lay_out.hpp"

namespace mva::core::search {
namespace {

constexpr double kLayoutWork = 7;     // for each entry
constexpr double kScatteredWork = 8;  // for each value that is read from a large table as it was left
constexpr double kEagerness = 3;      // a table that has been read this much of its cost is likely to be read on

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

double laid_out_entries(const Level::Term& term, int variable) {
  double entries = count(term.by_value);
  for (const Axis& axis : term.table.shape()) entries *= axis.variable == variable ? 1 : axis.classes;
  return entries;
}

}  // namespace

Level::Level(SplitBucket bucket, std::function<Field(int)> field_of)
    : variable(bucket.variable), size(bucket.size), field(field_of(variable)), field_of_(std::move(field_of)) {
  Cost declared = 0;
  for (const MiniBucket& mini : bucket.minis) {
    for (const PackedTable& table : mini) declared = add(declared, table.ceiling());
  }
  double loads = 0;
  double digits = 0;
  for (MiniBucket& mini : bucket.minis) {
    overhead += 2e4 + 5e3 * count(mini);
    loads += 1;
    minis.emplace_back();
    for (PackedTable& table : mini) {
      came_remote_ = came_remote_ || table.is_remote();
      const auto [least, most] =
          lane_bytes(declared) == 2 || table.is_remote() ? std::pair(Cost{0}, table.ceiling()) : range_of(table);
      ceiling = add(ceiling, most - least);
      const auto entries = static_cast<double>(table.size());
      if (entries > UINT32_MAX) throw RunError("a table is too large to be searched in batches");
      bytes += entries * static_cast<double>(lane_bytes(table.ceiling()));
      digits += count(minis.back().emplace_back(term_of(std::move(table), least)).digits);
      if (entries > thresholds.small_table) large_.push_back(entries);
      loads += entries > thresholds.small_table ? 1 : 0.2;
      work += entries > 1 << 18 ? 8 : 0;
    }
  }
  const double vectors = std::ceil(size * static_cast<double>(lane_bytes(ceiling)) / 16);
  work += 12 + vectors * (4 + 2 * loads) + 0.4 * digits;
  built = 0.2 * bucket.summed * static_cast<double>(lane_bytes(declared)) + 2 * bytes;
}

Level::Term Level::term_of(PackedTable table, Cost least) const {
  Term term{{}, nullptr, 0, std::move(table), least, {}};
  const Shape& shape = term.table.shape();
  term.digits.reserve(shape.size());
  Word stride = 1;
  for (auto axis = shape.rbegin(); axis != shape.rend(); stride *= axis->classes, ++axis) {
    const bool own = axis->variable == variable;
    if (!own) term.digits.push_back({field_of_(axis->variable), stride, {}});
    if (!own && axis->class_of.is_identity()) continue;
    std::vector<Word>& offsets = own ? term.by_value : term.digits.back().offsets;
    offsets.resize(axis->class_of.size());
    for (std::size_t value = 0; value < offsets.size(); ++value) offsets[value] = axis->class_of[value] * stride;
  }
  return term;
}

void Level::add_up(std::vector<Term>& terms, Resources& resources) const {
  struct Sum {
    Shape shape;
    std::vector<PackedTable> tables;
    Cost least = 0;
  };
  std::vector<Sum> sums;
  for (const Term& term : terms) {
    auto sum = std::find_if(sums.begin(), sums.end(), [&](const Sum& other) {
      return entry_count_with(other.shape, term.table.shape()) <= thresholds.small_table;
    });
    if (sum == sums.end()) sum = sums.emplace(sum);
    absorb(sum->shape, term.table.shape());
    sum->tables.push_back(term.table);
    sum->least += term.least;
  }
  std::vector<Term> fewer;
  const Schedule any = [](int other) { return other; };
  for (const auto& [shape, tables, least] : sums)
    fewer.push_back(term_of(tables.size() == 1 ? tables[0] : combine(tables, kNoVariable, any, resources), least));
  terms = std::move(fewer);
}

void Level::add_up_small_terms(Resources& resources) {
  for (std::size_t m = 0; m < minis.size() && !added_up_; ++m) add_up(minis[m], resources);
  added_up_ = true;
}

bool Level::is_remote() const {
  return came_remote_ && std::ranges::any_of(minis, [](const std::vector<Term>& terms) {
           return std::ranges::any_of(terms, [](const Term& term) { return term.table.is_remote(); });
         });
}

void Level::expect(std::size_t assignments, Resources& resources) {
  served_ += static_cast<double>(assignments);
  const bool remote = is_remote();
  if (served_ < thresholds.scattered_rows && !remote) return;
  add_up_small_terms(resources);
  if (remote) return;
  for (std::vector<Term>& terms : minis) {
    for (Term& term : terms) {
      const double entries = term.entries ? INFINITY : laid_out_entries(term, variable);
      if (entries * kLayoutWork <= kEagerness * kScatteredWork * served_ * size && entries < INT32_MAX &&
          2 * entries * static_cast<double>(lane_bytes(ceiling)) < resources.memory.available())
        lay_out(term, variable, ceiling, resources);
    }
  }
}

double Level::work_for(double assignments) const {
  double total = assignments * work;
  for (const double entries : large_)
    total += std::min(kScatteredWork * assignments * size, (1 + 1 / kEagerness) * kLayoutWork * entries);
  return total;
}

}  // namespace mva::core::search
