// The engines for a schedule that one block holds whole, in a portfolio. They share one incumbent.
#pragma once

#include "base/resources.hpp"
#include "portfolio/portfolio.hpp"
#include "schedule/assignment.hpp"

namespace mva::core::schedule {

/// What the engines share.
class Incumbent {
 public:
  Incumbent(const Network& own_network, Cost cutoff)
      : network(own_network),
        assignment_(own_network),
        ceiling_(own_network.dearest() + 1),
        cost_(std::min(cutoff, ceiling_)) {}

  /// Prices the values, which are by node, and takes them if they are better. Returns their cost.
  Cost offer(std::span<const Value> values);
  void lower_cutoff(Cost cutoff) { cost_ = std::min(cost_, cutoff); }
  /// Only solutions that cost less are of interest.
  Cost cost() const { return cost_; }
  /// Whether that rules out any solution.
  bool has_cutoff() const { return cost_ < ceiling_; }
  bool has_solution() const { return has_solution_; }
  const std::vector<Value>& values() const { return values_; }

  const Network& network;

 private:
  Assignment assignment_;
  Score score_;
  Cost ceiling_;
  Cost cost_;
  bool has_solution_ = false;
  std::vector<Value> values_;
};

/// An engine that never throws Interrupted, and so can always go on.
class ScheduleEngine : public Engine {
 public:
  struct Setup {
    Incumbent& incumbent;
    const Stop& stop;
    double bytes;  ///< that it may take
    std::uint64_t key;
  };

  explicit ScheduleEngine(const Setup& setup)
      : incumbent_(setup.incumbent), network_(incumbent_.network), stop_(setup.stop), bytes_(setup.bytes) {}
  StepResult step(double seconds) final;

 protected:
  /// Works while has_time(). Returns a lower bound on the solutions below the incumbent's cost.
  virtual Cost work() = 0;
  bool has_time() const { return watch_.seconds() < seconds_ && !stop_.requested(); }
  bool has_solution() const { return incumbent_.has_solution(); }
  /// Near 1 while it improves the incumbent, and falling towards `least` after that.
  double success(double least) const { return std::max(least, (last_gain_ + 0.05) / (spent_ + 0.05)); }

  Incumbent& incumbent_;
  const Network& network_;
  const Stop& stop_;
  double bytes_;
  double spent_ = 0;

 private:
  Stopwatch watch_;
  double seconds_ = 0;
  double last_gain_ = 0;  // of its own seconds
};

std::unique_ptr<Engine> annealing_engine(const ScheduleEngine::Setup& setup);
std::unique_ptr<Engine> list_engine(const ScheduleEngine::Setup& setup);
std::unique_ptr<Engine> linear_engine(const ScheduleEngine::Setup& setup);
std::unique_ptr<Engine> sat_engine(const ScheduleEngine::Setup& setup);

class Pool {
 public:
  Pool(const Network& network, Cost cutoff, const Stop& stop, double bytes, std::uint64_t key);

  /// One engine's turn.
  void step() { portfolio_.step(); }
  Cost bound() const;

  Incumbent incumbent;

 private:
  Portfolio portfolio_;
};

/// Whether precedences bind a good part of the timed variables, as in a job shop.
bool has_many_precedences(const Network& network);

}  // namespace mva::core::schedule
