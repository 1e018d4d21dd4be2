// The tables of a search in batches within one agent: for one order, size and prefix at a time.
#pragma once

#include "local_solvers/engines/local_engine.hpp"
#include "search/orders.hpp"
#include "search/prefixes.hpp"

namespace mva::core::engines {

class BatchTables {
 public:
  explicit BatchTables(Setup& setup) : setup_(setup) {}

  int prefixes_of(const search::Conditioning& conditioning);
  /// Does nothing if it has just these. If it is interrupted, it has none.
  void build(const search::Conditioning& conditioning, int prefix);
  /// Gives the incumbent the best of these complete assignments.
  void offer(const search::Batch& complete);

  std::vector<search::Level> levels;
  Cost root = 0;   ///< the bound of the present prefix
  Cost bound = 0;  ///< the best of the whole problem

 private:
  const std::vector<int>& order(int number);

  Setup& setup_;
  std::vector<PackedTable> functions_;
  std::optional<search::Orders> orders_;
  std::pair<int, std::vector<int>> order_{-1, {}};
  std::optional<std::tuple<int, double, int, int>> built_;  // the order, the size, the number of prefixes, and one
  std::vector<search::Field> field_of_;
};

}  // namespace mva::core::engines
