// The base of an algorithm that works in rounds with its neighbours, so that it need not write the barrier.
#pragma once

#include <algorithm>
#include <array>
#include <variant>

#include "agents/protocol.hpp"
#include "algorithms/common/neighbourhood.hpp"

namespace mva::core {

/// Names the step of a round in which this type of message is exchanged.
template <class Body>
struct Every {};

/// A round has one step for each of `Bodies`, in order. In each, every agent sends every neighbour exactly one message
/// of that type. A message that comes early is held back until its step. One that is lost is not heard, and not
/// waited for beyond the time when it would have come. `Self` has, in public,
///
///     void begin_round();                            // sends the first step's messages
///     void hear(const Body& body, AgentId from);     // for each Body
///     Demand after(Every<Body>, Supply& supply);     // for each Body, once all neighbours have been heard
///     bool expects(Every<Body>, int neighbour);      // only for a Body that not every neighbour sends
///     Demand prepare(const Supply* supply);          // only if the first round needs rows; at first it gets null
///
/// after() may demand rows, and is then called again with them. It ends the step by sending the next step's messages
/// and demanding nothing. There are setup.iterations() rounds, or `stop_cycle` if that is given and no more.
template <class Self, class... Bodies>
class Rounds : public Protocol<Rounds<Self, Bodies...>, Bodies...> {
  using Base = Protocol<Rounds, Bodies...>;

 public:
  Demand start() final { return get_ready(nullptr); }

  template <class Body>
  Demand on(const Body& body, const Arrival& arrival) {
    const int neighbour = neighbours_.index_of(arrival.from);
    if (step_ != Base::template kIndex<Body> || heard_[neighbour]) {
      early_.emplace_back(arrival, body);
      return {};
    }
    heard_[neighbour] = true;
    this->mailbox_.checks.catch_up(arrival.checks);
    if (!arrival.lost) self().hear(body, arrival.from);
    return {--missing_ == 0 ? Demand::Kind::nothing : Demand::Kind::wait};
  }

  bool admits(const auto& /*body*/, AgentId from) const {
    return std::ranges::binary_search(neighbours_.agents(), from);
  }

  Demand act(Supply& supply) final {
    if (step_ == kPreparing) return get_ready(&supply);
    if (step_ == kBetweenRounds) {
      if (this->mailbox_.congested()) return {Demand::Kind::pause};
      self().begin_round();
      return listen(0);
    }
    Demand demand;
    static_cast<void>(
        ((step_ == Base::template kIndex<Bodies> && (demand = self().after(Every<Bodies>(), supply), true)) || ...));
    if (demand.kind != Demand::Kind::wait) return demand;
    if (step_ + 1 < static_cast<int>(sizeof...(Bodies))) return listen(step_ + 1);
    step_ = kBetweenRounds;
    // An agent without neighbours has no interface, and nothing to change.
    if (++round_ != rounds_ && !heard_.empty()) return {Demand::Kind::nothing};
    this->mailbox_.finish();
    return {};
  }

  std::string awaited() const final {
    const auto silent = std::find(heard_.begin(), heard_.end(), false);
    if (step_ < 0 || silent == heard_.end()) return Algorithm::awaited();
    return std::string(std::array{Bodies::kType...}[step_]) + " of round " + std::to_string(round_ + 1) + " from " +
           quote(skeleton_.agents[neighbours_.agents()[silent - heard_.begin()]]);
  }

 protected:
  explicit Rounds(const AgentSetup& setup)
      : Base(setup.mailbox),
        neighbours_(setup),
        skeleton_(setup.skeleton),
        rounds_(rounds_of(setup)),
        heard_(neighbours_.agents().size()) {}

  /// From 0.
  std::int64_t round() const { return round_; }

  const Neighbourhood neighbours_;

 private:
  static constexpr int kBetweenRounds = -1;
  static constexpr int kPreparing = -2;

  Self& self() { return static_cast<Self&>(*this); }

  static std::int64_t rounds_of(const AgentSetup& setup) {
    const auto last = static_cast<std::int64_t>(setup.parameters[kStopCycle]);
    if (last == 0) return setup.iterations();
    return setup.parameters.has(kIterations) ? std::min(last, setup.iterations()) : last;
  }

  Demand get_ready([[maybe_unused]] const Supply* supply) {
    if constexpr (requires { self().prepare(supply); }) {
      if (const Demand demand = self().prepare(supply); demand.kind != Demand::Kind::wait) return demand;
    }
    step_ = kBetweenRounds;
    return {Demand::Kind::nothing};
  }

  template <class Step>
  void await(Step step) {
    heard_.assign(heard_.size(), false);
    missing_ = count(heard_);
    if constexpr (requires { self().expects(step, 0); }) {
      for (int neighbour = 0; neighbour < count(heard_); ++neighbour) {
        heard_[neighbour] = !self().expects(step, neighbour);
        missing_ -= heard_[neighbour] ? 1 : 0;
      }
    }
  }

  Demand listen(int step) {
    step_ = step;
    static_cast<void>(((step == Base::template kIndex<Bodies> && (await(Every<Bodies>()), true)) || ...));
    std::swap(early_, due_);
    for (const auto& held : due_) std::visit([&](const auto& body) { on(body, held.first); }, held.second);
    due_.clear();
    return {missing_ == 0 ? Demand::Kind::nothing : Demand::Kind::wait};
  }

  const Skeleton& skeleton_;
  std::int64_t rounds_;
  std::int64_t round_ = 0;
  int step_ = kPreparing;
  std::vector<std::uint8_t> heard_;  // by neighbour; bits would be slow
  int missing_ = 0;
  std::vector<std::pair<Arrival, std::variant<Bodies...>>> early_;
  std::vector<std::pair<Arrival, std::variant<Bodies...>>> due_;
};

}  // namespace mva::core
