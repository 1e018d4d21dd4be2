// The problem that all parties can make alike: the agreement, and what stands in for the parts that they hide.
//
// A party's costs may read another's public variable, or a total. It then gets a copy, which a hard constraint keeps
// equal, so that its costs stay local. What it adds to a total is a number in a few digits, which stand in for its
// terms. Since all decompose this problem in the same way, they get one skeleton, and each grafts its own onto its
// part.
#pragma once

#include "model/parties/party.hpp"

namespace mva::core {

/// All that a party tells the others of its problem's form.
struct Outline {
  std::vector<int> reads;  ///< public variables, and then totals numbered on from those
  std::vector<int> bits;   ///< by total: of the most that it adds, or 0 if it adds nothing

  std::vector<int> encode() const;
  /// Throws RunError unless it fits the agreement.
  static Outline decode(std::span<const int> numbers, const Agreement& agreement);
};

/// Of the public variables and totals, those that are not this party's own. `costs` is as Party::read_costs gives it.
std::vector<int> foreign_reads(const Party& party, const Problem& costs);

struct SharedProblem {
  /// `agreed` is as Agreement::read gives it.
  SharedProblem(Problem agreed, std::span<const TotalRange> ranges, std::span<const Outline> outlines);

  struct Digit {
    int variable;
    int total;
    Cost weight;
  };

  Problem problem;
  int first_copy = 0;  ///< of its variables; those before are public
  int first_digit = 0;
  std::vector<std::map<int, int>> copies;  ///< these two by party; by what it reads
  std::vector<std::vector<Digit>> digits;
};

/// Hard constraints that make a party's digits spell what it adds. It has the variables of the contributions, and then
/// the digits.
Problem spell_contributions(const Contributions& contributions, const SharedProblem& shared, int party);

}  // namespace mva::core
