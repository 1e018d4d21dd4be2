// The base of local search in rounds: each round opens with agents telling their neighbours their values.
#pragma once

#include "algorithms/common/rounds.hpp"
#include "base/random.hpp"

namespace mva::core::local {

struct Values {
  static constexpr auto kType = "VALUE";
  std::vector<Binding> values;
  MVA_FIELDS(values)
};

/// For algorithms in which only the agent that gains most in its neighbourhood moves.
struct Gain {
  static constexpr auto kType = "GAIN";
  Score gain;  ///< violations mended, and then cost saved
  std::uint32_t lot = 0;
  MVA_FIELDS(gain, lot)
};

/// `First` is Values, or has its field. The last step of a round must end with end_round().
template <class Self, class First, class... Later>
class Search : public Rounds<Self, First, Later...> {
 public:
  void begin_round() {
    if (this->round() == 0) this->mailbox_.propose(values_);
    if constexpr (std::is_same_v<First, Values>) {
      if (all_hear_the_same_) return this->send_to_all(this->neighbours_.agents(), values_for(0));
    }
    for (int n = 0; n < count(this->neighbours_.agents()); ++n)
      this->send(this->neighbours_.agents()[n], static_cast<Self&>(*this).values_for(n));
  }

  First values_for(int neighbour) const { return {this->neighbours_.bindings_for(neighbour, values_)}; }

  void hear(const First& message, AgentId /*from*/) { changed_ |= this->neighbours_.take(message.values, values_); }

 protected:
  explicit Search(const AgentSetup& setup)
      : Rounds<Self, First, Later...>(setup),
        own_(setup.subproblem),
        random_(setup.key),
        values_(own_.sizes.size()),
        all_hear_the_same_(own_.interface_count == 1 && setup.skeleton.links.empty()) {
    for (int v = 0; v < own_.interface_count; ++v)
      values_[v] = setup.earlier.empty() ? random_.below(own_.sizes[v]) : setup.earlier[v];
  }

  void move_to(std::span<const Value> interface) {
    std::ranges::copy(interface, values_.begin());
    changed_ = true;
  }

  Demand end_round() {
    this->mailbox_.propose(values_);
    return {};
  }

  /// Tells all neighbours, and wins the round unless one of them is heard to beat it.
  void bid(Gain gain) {
    bid_ = gain;
    wins_ = Score{} < gain.gain;
    for (const AgentId neighbour : this->neighbours_.agents()) this->send(neighbour, gain);
  }

  /// Of equal gains the higher lot wins, and of equal lots the agent that comes first in the file.
  void compare_with(const Gain& rival, AgentId from) {
    if (std::tuple(bid_.gain, bid_.lot, from) < std::tuple(rival.gain, rival.lot, own_.agent)) wins_ = false;
  }

  const Subproblem& own_;
  Random random_;
  std::vector<Value> values_;  ///< its own and its neighbours', by variable of the subproblem
  bool changed_ = true;        ///< is set whenever one of them changes
  bool wins_ = false;

 private:
  bool all_hear_the_same_;
  Gain bid_;
};

}  // namespace mva::core::local
