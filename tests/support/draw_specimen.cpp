// Uniformly random costs practically never tie, so nothing merges, dominates or meets a bound exactly. These problems
// have few distinct costs, repeated slices, equalities and other hard constraints, sums at the edges of each lane
// width, and upper bounds beside the optimum. They may also maximise, have negative or decimal costs, wide functions,
// several islands, and agents with no variables, no private variables or no neighbours.
#include <algorithm>
#include <map>
#include <numeric>

#include "support/dice.hpp"
#include "support/specimen.hpp"

namespace mva::core::test {
namespace {

using Emphasis = Specimen::Emphasis;

constexpr double kLargestSpace = 1 << 16;  // for brute force

class Drawing {
 public:
  Drawing(std::uint64_t seed, Emphasis emphasis) : dice_(mix(seed, 1)), emphasis_(emphasis) {}

  Specimen draw() {
    const int shape = emphasis_ == Emphasis::none ? dice_.below(10) : emphasis_ == Emphasis::agents ? 5 : 0;
    if (emphasis_ != Emphasis::rows && dice_.chance(0.1)) colours_ = dice_.between(2, 4);
    emphasis_ == Emphasis::rows&& dice_.chance(0.7) ? competing_rows()
    : shape < 5                                     ? large_agents()
    : shape < 8                                     ? small_agents()
                                                    : anything();
    draw_palette();
    forbidden_ = dice_.one_of({0.0, 0.0, 0.03, 0.1, 0.25});
    equalities_ = dice_.one_of({0.0, 0.0, 0.1, 0.35});
    repeats_ = dice_.one_of({0.0, 0.2, 0.6});
    if (emphasis_ != Emphasis::none && dice_.chance(0.7)) forbidden_ = equalities_ = repeats_ = 0;
    // Values that an agent's own functions cannot tell apart, but shared ones can.
    const double alike_inside = emphasis_ == Emphasis::rows ? 0.7 : dice_.one_of({0.0, 0.5, 0.9});
    for (int v = 0; v < static_cast<int>(made_.sizes.size()); ++v) {
      const bool may_merge = emphasis_ == Emphasis::none || v < interface_count_;
      inner_classes_.push_back(classes(made_.sizes[v], may_merge && dice_.chance(alike_inside)));
    }
    for (Specimen::Table& table : made_.tables) colours_ > 0 ? fill_by_equality(table) : fill(table);
    place_costs();
    return made_;
  }

 private:
  /// Returns its number, or -1 if brute force has enough to do.
  int add_variable(int owner, int size) {
    if (colours_ > 0 && space_ * colours_ > kLargestSpace) return -1;
    if (colours_ > 0) size = colours_;
    while (size > 1 && space_ * size > kLargestSpace) --size;
    if (size == 1 && space_ * 2 > kLargestSpace) return -1;
    space_ *= size;
    made_.sizes.push_back(size);
    made_.owners.push_back(owner);
    return static_cast<int>(made_.sizes.size()) - 1;
  }

  int any_size() { return dice_.one_of({1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, dice_.between(2, 7)}); }

  void add_table(std::vector<int> scope) {
    std::sort(scope.begin(), scope.end());
    scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
    std::erase(scope, -1);
    dice_.shuffle(scope);
    if (!scope.empty()) made_.tables.push_back({std::move(scope), {}});
  }

  int pick(const std::vector<int>& variables) { return variables[dice_.below(static_cast<int>(variables.size()))]; }

  /// One agent's rows compete: little that is outside its component can make up for a poor row.
  void competing_rows() {
    made_.agents = dice_.between(2, 3);
    std::vector<int> own;
    for (int n = dice_.between(1, 2); n > 0; --n) own.push_back(add_variable(0, dice_.between(3, 5)));
    interface_count_ = static_cast<int>(own.size());
    for (int agent = 1; agent < made_.agents; ++agent) add_table({own[agent % own.size()], add_variable(agent, 2)});
    if (made_.agents == 2 && own.size() == 2) add_table({own[0], 2});
    for (const int variable : own) add_table({dice_.chance(0.7) ? variable : -1});
    for (int n = dice_.between(1, 6); n > 0; --n) {
      const int variable = add_variable(0, dice_.between(2, 3));
      for (const int other : own) {
        if (dice_.chance(0.8)) add_table({variable, other});
      }
      own.push_back(variable);
    }
  }

  /// Few agents, each with an interface and a private part that is worth a local solver.
  void large_agents() {
    const bool rows = emphasis_ == Emphasis::rows;
    const bool pairs = emphasis_ == Emphasis::pairs;
    made_.agents = rows ? 2 : pairs ? dice_.between(1, 2) : dice_.one_of({1, 2, 2, 2, 3});
    std::vector<std::vector<int>> interfaces(made_.agents);
    for (int agent = 0; agent < made_.agents; ++agent) {
      for (int n = pairs || (rows && agent > 0) ? 1 : dice_.one_of({1, 1, 2, 2, 3}); n > 0; --n)
        interfaces[agent].push_back(add_variable(agent, pairs ? 2 : dice_.one_of({rows ? 6 : 2, 3, 3, 4, 5})));
    }
    interface_count_ = static_cast<int>(made_.sizes.size());
    const double wide = pairs ? 0 : dice_.one_of({0.0, 0.0, 0.2});
    for (int agent = 0; agent < made_.agents; ++agent) {
      std::vector<int> own = interfaces[agent];
      const double density = dice_.one_of({0.4, 0.7, 1.0});
      for (int n = agent == 0 ? dice_.between(pairs ? 4 : 1, pairs ? 11 : 8) : dice_.below(4); n > 0; --n) {
        const int variable = add_variable(agent, dice_.one_of({2, 2, 3, any_size()}));
        for (const int other : own) {
          if (variable >= 0 && dice_.chance(density)) add_table({variable, other, dice_.chance(wide) ? pick(own) : -1});
        }
        own.push_back(variable);
      }
      if (dice_.chance(0.3)) add_table({pick(own)});
      for (int n = made_.agents > 1 ? dice_.between(1, 2) : 0; n > 0; --n) {
        const std::vector<int>& other = interfaces[(agent + dice_.between(1, made_.agents - 1)) % made_.agents];
        for (const int variable : interfaces[agent])
          add_table({variable, pick(other), dice_.chance(wide) ? pick(other) : -1});
      }
    }
  }

  /// A wide graph of agents with a variable or two.
  void small_agents() {
    made_.agents = dice_.between(3, 9);
    const double density = dice_.one_of({0.3, 0.6, 0.9});
    std::vector<int> all;
    for (int n = 0, end = made_.agents + dice_.below(4); n < end; ++n) {
      const int variable = add_variable(n % made_.agents, dice_.one_of({2, 3, 3, any_size()}));
      for (const int other : all) {
        if (variable >= 0 && dice_.chance(density)) add_table({variable, other, dice_.chance(0.1) ? pick(all) : -1});
      }
      all.push_back(variable);
    }
  }

  void anything() {
    made_.agents = dice_.between(1, 5);
    std::vector<int> all;
    for (int n = dice_.between(1, 9); n > 0; --n)
      all.push_back(add_variable(dice_.below(made_.agents), dice_.chance(0.03) ? dice_.between(15, 20) : any_size()));
    for (int n = dice_.below(2 * static_cast<int>(all.size()) + 2); n > 0; --n)
      add_table({pick(all), dice_.chance(0.8) ? pick(all) : -1, dice_.chance(0.4) ? pick(all) : -1,
                 dice_.chance(0.15) ? pick(all) : -1});
  }

  void draw_palette() {
    const auto tables = static_cast<std::int64_t>(made_.tables.size()) + 1;
    const int kind = dice_.below(10);
    if (kind < 2) {
      // The largest cost of a 16- or 32-bit lane is 2^16 - 2 or 2^31 - 2. Sums of these land on either side.
      const std::int64_t edge = dice_.one_of<std::int64_t>({0xffff, 0x7fff'ffff}) + dice_.one_of({-1, 0, 0, 1});
      const int parts = dice_.one_of({1, 1, 2, 3});
      palette_ = {0, edge / parts, edge - (parts - 1) * (edge / parts)};
      all_zero_ = dice_.one_of({0.0, 0.6, 0.9});
      return;
    }
    const int most = dice_.one_of({1, 2, 3, 5, 12, 100});
    const std::int64_t unit =
        kind < 7 ? 1
                 : dice_.one_of<std::int64_t>(
                       {300, 3000, 1'000'000'007, 4'500'000'000'000'000'000 / (5 * most / 2 + 1) / tables});
    const int jitter = unit > 1 ? dice_.one_of({1, 3}) : 1;  // differences that rounding would lose
    for (int n = dice_.one_of({2, 3, 5, 30}); n > 0; --n)
      palette_.push_back(unit * dice_.between(0, most) + dice_.below(jitter));
    shift_ = dice_.chance(0.3) ? unit * dice_.between(-most, most) / 2 : 0;
  }

  std::vector<int> classes(int size, bool merged) {
    std::vector<int> class_of(size);
    for (int value = 0; value < size; ++value) class_of[value] = merged ? dice_.below(std::max(size - 1, 2)) : value;
    return class_of;
  }

  void fill(Specimen::Table& table) {
    const auto other_owner = [&](int v) { return made_.owners[v] != made_.owners[table.scope[0]]; };
    const bool shared = std::any_of(table.scope.begin(), table.scope.end(), other_owner);
    std::size_t entries = 1;
    std::vector<std::vector<int>> class_of;
    for (const int variable : table.scope) {
      const int size = made_.sizes[variable];
      entries *= size;
      const std::vector<int> coarser = classes(size, dice_.chance(repeats_));
      class_of.push_back(coarser);
      for (int value = 0; value < size && !shared; ++value)
        class_of.back()[value] = coarser[inner_classes_[variable][value] % size];
    }
    // The second variable as a function of the first: one-to-one if their sizes are equal, unless a value is repeated.
    std::vector<int> partner(table.scope.size() == 2 && dice_.chance(equalities_) ? made_.sizes[table.scope[0]] : 0);
    std::iota(partner.begin(), partner.end(), 0);
    dice_.shuffle(partner);
    if (!partner.empty() && dice_.chance(0.2)) partner[0] = partner.back();
    const bool zero = dice_.chance(all_zero_);
    std::map<std::vector<int>, Specimen::Price> drawn;
    for (std::size_t at = 0; at < entries; ++at) {
      std::vector<int> tuple = made_.tuple(table, at);
      const bool apart = !partner.empty() && partner[tuple[0]] % made_.sizes[table.scope[1]] != tuple[1];
      for (std::size_t i = 0; i < tuple.size(); ++i) tuple[i] = class_of[i][tuple[i]];
      const auto [cost, is_new] = drawn.try_emplace(tuple);
      if (is_new && !dice_.chance(forbidden_))
        cost->second = zero ? 0 : palette_[dice_.below(static_cast<int>(palette_.size()))] + shift_;
      table.costs.push_back(apart ? std::nullopt : cost->second);
    }
  }

  /// As in graph colouring, only which values are equal matters. Now and then only some renamings leave it as it is.
  void fill_by_equality(Specimen::Table& table) {
    const int flaw = dice_.chance(0.4 / static_cast<double>(made_.tables.size())) ? dice_.between(1, 2) : 0;
    std::map<std::vector<int>, Specimen::Price> drawn;
    std::size_t entries = 1;
    for (const int variable : table.scope) entries *= made_.sizes[variable];
    for (std::size_t at = 0; at < entries; ++at) {
      const std::vector<int> tuple = made_.tuple(table, at);
      std::vector<int> pattern;
      for (const int value : tuple) {
        pattern.push_back(static_cast<int>(std::find(tuple.begin(), tuple.end(), value) - tuple.begin()));
        if (flaw > 0) pattern.push_back(flaw == 1 ? std::max(value, 1) : (value + colours_ - tuple[0]) % colours_);
      }
      const auto [cost, is_new] = drawn.try_emplace(pattern);
      if (is_new && !dice_.chance(forbidden_))
        cost->second = palette_[dice_.below(static_cast<int>(palette_.size()))] + shift_;
      table.costs.push_back(cost->second);
    }
  }

  void place_costs() {
    made_.maximise = dice_.chance(0.2);
    // A cost keeps at most 18 digits if it has decimals.
    const bool long_costs =
        *std::max_element(palette_.begin(), palette_.end()) + std::abs(shift_) >= 1'000'000'000'000'000'000;
    made_.decimals = dice_.chance(0.2) && !long_costs ? dice_.between(1, 9) : 0;
    if (made_.maximise || !dice_.chance(0.25)) return;
    made_.upper_bound =
        made_.optimum().value_or(0) + dice_.one_of<std::int64_t>({-1, 0, 0, 1, 1, 2, palette_.back() / 2});
  }

  Dice dice_;
  Emphasis emphasis_;
  Specimen made_;
  int colours_ = 0;  // the size of all domains, if the values are interchangeable
  int interface_count_ = 0;
  double space_ = 1;
  std::vector<std::int64_t> palette_;
  std::int64_t shift_ = 0;
  double all_zero_ = 0;
  double forbidden_ = 0;
  double equalities_ = 0;
  double repeats_ = 0;
  std::vector<std::vector<int>> inner_classes_;
};

}  // namespace

Specimen Specimen::draw(std::uint64_t seed, Emphasis emphasis) {
  return Drawing(seed, emphasis).draw();
}

}  // namespace mva::core::test
