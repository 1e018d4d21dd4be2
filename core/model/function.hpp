// A cost function of any kind. A kind is one file in functions/, with
//
//     std::vector<int> scope;                      // the variables that it reads, and totals as ~number
//     std::vector<Cost> costs;                     // all that it can cost; the builder fills and scales them
//     Cost price(const Kind&, const Valuation&);
//     void expand(const Kind&, Expansion&);        // writes it as small tables and totals
//
// Every engine works on a view that is compiled from the expansions (table_view.hpp), and every result is checked by
// price(), which shares nothing with them. The engines for schedules take clauses and resources as they are.
#pragma once

#include <string>
#include <variant>

#include "model/functions/all_different.hpp"
#include "model/functions/clause.hpp"
#include "model/functions/resource.hpp"
#include "model/functions/sparse_table.hpp"
#include "model/functions/sum.hpp"
#include "model/functions/table.hpp"

namespace mva::core {

using FunctionKind = std::variant<CostTable, SparseTable, Sum, AllDifferent, Clause, Resource>;

struct Function {
  std::string name;
  FunctionKind kind;
  Cost offset = 0;   ///< its share of CostScale::offset
  int formula = -1;  ///< of the problem, if it is a part of one

  const std::vector<int>& scope() const {
    return std::visit([](const auto& own) -> const std::vector<int>& { return own.scope; }, kind);
  }
  const std::vector<Cost>& costs() const {
    return std::visit([](const auto& own) -> const std::vector<Cost>& { return own.costs; }, kind);
  }
  std::vector<Cost>& costs() { return const_cast<std::vector<Cost>&>(std::as_const(*this).costs()); }
  Cost at(const Valuation& values) const {
    return std::visit([&](const auto& own) { return price(own, values); }, kind);
  }

  bool is_table() const { return std::holds_alternative<CostTable>(kind); }
  /// Whether it reads its variables as numbers.
  bool is_rule() const { return std::holds_alternative<Clause>(kind) || std::holds_alternative<Resource>(kind); }
  const CostTable& table() const { return std::get<CostTable>(kind); }
};

}  // namespace mva::core
