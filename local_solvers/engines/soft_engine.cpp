// Soft arc consistency in a portfolio. After each turn the ranks pool their most promising branches and deal them out
// again.
#include "local_solvers/engines/engine.hpp"

namespace mva::core::portfolio {
namespace {

constexpr std::size_t kDealtBranches = 128;

class SoftEngine final : public Engine {
 public:
  explicit SoftEngine(const Setup& setup)
      : team_(setup.team), search_(setup.problem, setup.incumbent, setup.threads, setup.resources) {
    if (team_.rank == 0) search_.add({});
  }

  void take_turn(double seconds) override { search_.run(seconds); }

  void write(Report& report) override {
    report.bound = search_.bound();
    if (team_.ranks > 1) report.branches = search_.take(kDealtBranches);
  }

  void hear(std::vector<Report>& all) override {
    for (int from = 0; from < count(all); ++from) {
      for (int at = 0; at < count(all[from].branches); ++at) {
        if ((from + at) % team_.ranks == team_.rank) search_.add(std::move(all[from].branches[at]));
      }
    }
  }

 private:
  const Team& team_;
  SoftSearch search_;
};

}  // namespace

std::unique_ptr<Engine> soft_engine(const Setup& setup) {
  return std::make_unique<SoftEngine>(setup);
}

}  // namespace mva::core::portfolio
