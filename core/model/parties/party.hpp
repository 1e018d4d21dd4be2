// What one party holds: the agreement, which all have, and its own variables, costs and contributions.
#pragma once

#include "model/parties/contributions.hpp"

namespace mva::core {

struct Agreement {
  struct Member {
    std::string name;
    Place place;
    std::string address = {};  ///< these two as written, or empty
    std::string key = {};
  };

  /// Throws InputError if there is none of that name.
  int number_of(std::string_view party, Place place) const;

  std::string file;
  std::vector<Member> parties;  ///< the first leads
  std::vector<DeclaredTotal> totals;
  bool masks_totals = false;
  std::uint64_t digest = 0;  ///< of all that it says, whatever its comments and layout
  /// The public variables alone. Its agents are the parties.
  Problem variables;
  /// The public variables and constraints, and then a variable for each total.
  std::function<Problem(std::span<const TotalRange>, const Warn&, const Stop&, const ReadOptions&)> read;
};

/// Both of its problems begin with the public variables, and go on with its own.
struct Party {
  std::shared_ptr<const Agreement> agreement;
  int self = 0;
  Problem amounts;  ///< see Contributions
  /// If its constraints read totals, it ends with a variable for each.
  std::function<Problem(std::span<const TotalRange>, const Warn&, const Stop&)> read_costs;

  const std::string& name() const { return agreement->parties[self].name; }
};

}  // namespace mva::core
