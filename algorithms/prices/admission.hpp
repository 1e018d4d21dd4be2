// What the commands and replies of other parties must be like, beside what the Inspector checks.
#pragma once

#include "algorithms/prices/messages.hpp"

namespace mva::core::prices {

/// The sizes that all lists follow, once the blocks have been compiled.
struct Extent {
  int equations = 0;
  int couplings = 0;
  int aggregates = 0;
};

/// With `as_outline`, they have only keys and equations.
bool are_whole(const Couplings& couplings, bool as_outline);

bool fits(const Prices& command, Extent extent);
bool fits(const Restrict& command, Extent extent);
bool fits(const Mix& command, Extent extent);
bool fits(const Close& command, Extent extent);
bool fits(const Sweep& command, Extent extent);

bool fits(const SurveyReply& reply, Extent extent);
bool fits(const SeparateReply& reply, Extent extent);
bool fits(const CompileReply& reply, Extent extent);
bool fits(const PricesReply& reply, Extent extent);
bool fits(const RestrictReply& reply, Extent extent);
bool fits(const MixReply& reply, Extent extent);
bool fits(const CloseReply& reply, Extent extent);
bool fits(const SweepReply& reply, Extent extent);

}  // namespace mva::core::prices
