#pragma once

#include <mutex>

#include "local_solvers/flat_tables.hpp"
#include "local_solvers/row_solver.hpp"

namespace mva::core {

/// Temperatures are multiples of the typical spread of one variable's costs.
struct Annealing {
  double start_temperature = 0.6;
  double end_temperature = 0.04;
  MVA_FIELDS(start_temperature, end_temperature)
};

struct GibbsSettings {
  int chains = 2;
  int sweeps = 0;  ///< 0: by the size of the component
  Annealing annealing;
};

/// A component as chains read it, with their schedules.
struct GibbsModel {
  GibbsModel(const Component& component, const GibbsSettings& settings, Resources& resources);
  static int sweeps_for(const Component& component, const GibbsSettings& settings);

  FlatTables flat;  ///< of energies; one group per private variable
  double spread = 1;
  int chains;
  int sweeps;
  std::vector<std::int64_t> penalties;  ///< of even and of odd chains
  std::vector<double> coldness;         ///< of those, by sweep

  /// The terms of other variables whose entries move when a variable changes.
  struct Link {
    int term;
    int stride;
    int variable;
  };
  std::vector<std::vector<Link>> links;
};

/// One chain. It keeps every value's energy up to date, so a step that changes nothing reads no table.
class GibbsChain {
 public:
  GibbsChain(const GibbsModel& model, std::span<const Value> boundary, std::uint64_t key);

  /// Resamples each private variable once.
  void sweep(double coldness, std::int64_t penalty);
  const std::vector<Value>& values() const { return values_; }
  /// Relative to the start.
  std::int64_t energy() const { return energy_; }

 private:
  std::int64_t* field(int variable) { return &fields_[starts_[variable - flat_.boundary]]; }

  const GibbsModel& model_;
  FlatView flat_;
  Random random_;
  std::vector<Value> values_;
  std::vector<const std::int64_t*> rows_;  // by term
  std::vector<std::size_t> starts_;
  std::vector<std::int64_t> fields_;
  std::vector<std::int64_t> weights_;
  std::int64_t energy_ = 0;
};

/// Annealed Gibbs sampling: independent chains per row, best kept. A row's answer depends only on `key` and the row.
class GibbsSolver : public RowSolver {
 public:
  GibbsSolver(const Component& component, const GibbsSettings& settings, std::uint64_t key, Resources& resources);
  void solve(std::span<Row> rows) override;

 protected:
  /// It is built at the first call, from any thread.
  const GibbsModel& model();
  /// Writes the best private values of each row's chains to `found`, row by row, then chain by chain.
  virtual void sample(const GibbsModel& model, std::span<const Row> rows, std::span<Value> found);

  const Component& component_;
  std::uint64_t key_;
  Resources& resources_;

 private:
  GibbsSettings settings_;
  std::mutex building_;
  std::unique_ptr<GibbsModel> model_;
};

}  // namespace mva::core
