// A small problem in a form of its own, priced and solved without any of the product's code.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "support/specimen_sum.hpp"

namespace mva::core::test {

struct Specimen {
  /// In units of the last decimal place. Empty is forbidden.
  using Price = std::optional<std::int64_t>;
  struct Table {
    std::vector<int> scope;
    std::vector<Price> costs;  ///< the last variable changes fastest
  };

  enum class Emphasis {
    none,
    rows,    ///< an agent with many rows that are worth a search, and values that only its neighbours tell apart
    pairs,   ///< an agent with a large, dense private part
    agents,  ///< many small agents
  };

  /// Draws one that provokes merging, ties and overflow; draw_specimen.cpp says how.
  static Specimen draw(std::uint64_t seed, Emphasis emphasis = Emphasis::none);

  // Variables are x0, x1, ..., and agents a0, a1, ...
  std::string xcsp(bool with_owners = true) const;
  std::string yaml(bool with_owners = true) const;
  /// Empty if WCSP cannot hold it. It has no owners.
  std::string wcsp() const;

  std::string show(std::int64_t units) const;
  /// Empty unless `text` is a whole number of units.
  Price read(const std::string& text) const;

  /// The values of a table's variables at one of its entries.
  std::vector<int> tuple(const Table& table, std::size_t index) const;
  /// Adds what the sums cost to `total`, and applies the upper bound.
  Price with_sums(const std::vector<int>& values, std::int64_t total) const;
  Price cost_of(const std::vector<int>& values) const;
  /// The names of the constraints that forbid them.
  std::vector<std::string> broken_by(const std::vector<int>& values) const;
  void for_each_solution(const std::function<void(const std::vector<int>& values, std::int64_t cost)>& visit) const;
  Price optimum() const;
  bool better(std::int64_t a, std::int64_t b) const { return maximise ? a > b : a < b; }

  bool maximise = false;
  int decimals = 0;
  Price upper_bound;
  int agents = 1;
  std::vector<int> sizes;
  std::vector<int> owners;
  std::vector<Table> tables;
  std::vector<SpecimenSum> sums = {};
};

}  // namespace mva::core::test
