// What a party knows of a run beside the skeleton and its own part.
#pragma once

#include "runtime/parties/party_exchange.hpp"
#include "runtime/solutions/decoder.hpp"

namespace mva::core {

struct PartyInputs {
  /// Whether these are values of the variables that an agent shows.
  bool are_shown(int agent, std::span<const Value> values) const;

  PartyExchange* exchange = nullptr;
  bool masks_totals = false;
  bool exact = false;                        ///< every party's local solver is
  std::vector<Decoder::Entry> shown = {};    ///< by party: its interface, and its other public variables
  std::vector<SumShare::Shown> totals = {};  ///< the declared ones that several add to
  /// Throws an internal error unless its own values cost and add what its formulas say.
  std::function<void(std::span<const Value>)> check_formulas = nullptr;
};

}  // namespace mva::core
