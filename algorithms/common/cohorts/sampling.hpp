// The base of the algorithms that sample chains. Between two spells of sweeps, the cohorts add up what each chain
// costs, and the leader sets the course: which chain to keep as the best, which to go on with, and how hot.
#pragma once

#include "algorithms/common/cohorts/council.hpp"
#include "algorithms/common/cohorts/course.hpp"
#include "algorithms/common/cohorts/population.hpp"

namespace mva::core {

/// `Self` has, in public,
///
///     void steer(const Totals& totals, Course& course);   // on the leader
///     Demand after_spell();                               // may work on, and ends by calling report()
template <class Self, class... Bodies>
class Sampling : public Council<Self, ChainValues, ChainCosts, Totals, Course, Bodies...> {
 public:
  Demand start() final {
    chains_.begin_stage(packs_);
    chains_.load(0, earlier_);
    chains_.tell(Population::kAllPacks);
    return {Demand::Kind::nothing};
  }

  Demand on(const ChainValues& values, AgentId from) { return receive(values, from); }
  Demand on(const ChainCosts& costs, AgentId from) { return receive(costs, from); }

  Demand on(const Totals& totals, AgentId /*from*/) {
    this->gather(totals_, totals);
    return {Demand::Kind::nothing};
  }

  Demand on(const Course& course, AgentId /*from*/) {
    follow(course);
    return {Demand::Kind::nothing};
  }

  /// The chains have not moved since they were priced.
  void salvage(const Course& course) {
    this->pass_down(course);
    keep(course);
  }

  void decide(const Totals& totals) {
    Course course = referee_.open(totals);
    static_cast<Self&>(*this).steer(totals, course);
    referee_.close(course);
    follow(course);
  }

  Demand act(Supply& /*supply*/) final {
    if (reported_) return {};
    if (const Demand demand = travel(); !chains_.have_arrived()) return demand;
    return static_cast<Self&>(*this).after_spell();
  }

  void conclude() final { publish(); }

 protected:
  Sampling(const Roster& roster, const AgentSetup& setup)
      : Council<Self, ChainValues, ChainCosts, Totals, Course, Bodies...>(roster, setup),
        chains_(Population::of(roster, setup)),
        referee_(setup),
        cohort_(*setup.cohort),
        earlier_(setup.earlier),
        packs_(packs_for(roster, setup)) {}

  Demand report() {
    reported_ = true;
    Totals totals{chains_.price(), chains_.stirred(), {}};
    if (course_.number == 0) {
      totals.scale = cohort_.kept<moves::Scale>(
          "scale", [&] { return std::make_shared<moves::Scale>(moves::Scale::of(chains_.ground.patch)); });
    }
    this->gather(totals_, std::move(totals));
    return {reported_ ? Demand::Kind::wait : Demand::Kind::pause};
  }

  Population& chains_;
  Referee referee_;
  Course course_;
  std::vector<Value> best_;  ///< by variable of the patch

 private:
  template <class Body>
  Demand receive(const Body& body, AgentId from) {
    chains_.receive(from, body);
    return {chains_.have_arrived() ? Demand::Kind::wait : Demand::Kind::nothing};
  }

  Demand travel() {
    const bool moved = chains_.advance();
    for (auto& letter : chains_.take_letters())
      std::visit([&](auto& body) { this->send(letter.first, std::move(body)); }, letter.second);
    return {moved ? Demand::Kind::nothing : Demand::Kind::wait};
  }

  void keep(const Course& course) {
    if (course.best >= 0) best_ = chains_.values(course.best);
    if (course.is_record) unpublished_ = course.number;
  }

  void publish() {
    if (unpublished_ == 0) return;
    if (this->leads()) this->mailbox_.announce(unpublished_, referee_.record());
    this->mailbox_.keep_all(unpublished_, chains_.ground.members_values(best_));
    unpublished_ = 0;
  }

  void follow(const Course& course) {
    salvage(course);
    course_ = course;
    if (course.publish) publish();
    if (course.over) return this->mailbox_.finish();
    reported_ = false;
    chains_.adapt(course.leniency);
    for (int chain = 0; chain < count(course.parents); ++chain) {
      const int parent = course.parents[chain];
      if (parent != chain) chains_.assign(chain, parent == Course::kBest ? best_ : chains_.values(parent));
    }
    chains_.sample(course.spell);
    this->mailbox_.count_rounds_within(ChainValues::kType, std::int64_t{course.spell.sweeps} * packs_);
  }

  Cohort& cohort_;
  std::span<const Value> earlier_;
  int packs_;
  Gathering<Totals> totals_;
  bool reported_ = false;
  SolutionId unpublished_ = 0;
};

}  // namespace mva::core
