// Set packing in a portfolio. The ranks divide the first choices between them.
#include "local_solvers/engines/local_engine.hpp"
#include "local_solvers/set_packing.hpp"

#include "base/thresholds.hpp"

namespace mva::core::engines {
namespace {

class PackingEngine final : public LocalEngine {
 public:
  explicit PackingEngine(Setup& setup) : LocalEngine(setup, Scope::own_part) {}

  void work(double seconds) override {
    const Stopwatch watch;
    if (!search_) search_.emplace(setup_.problem, setup_.incumbent, setup_.team.rank, setup_.team.ranks);
    do {
      setup_.resources.stop.check();
      search_->search(static_cast<int>(thresholds.search_steps / 16) + 1);
    } while (search_->bound() < kForbidden && watch.seconds() < seconds);
  }

  void write(Report& report) override { report.bound = search_ ? search_->bound() : 0; }

 private:
  std::optional<SetPacking> search_;
};

}  // namespace

std::unique_ptr<Engine> packing_engine(Setup& setup) {
  return SetPacking::suits(setup.problem.sizes, setup.problem.functions) ? std::make_unique<PackingEngine>(setup)
                                                                         : nullptr;
}

}  // namespace mva::core::engines
