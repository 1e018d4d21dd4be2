// Gibbs with a group of threads for each chain of each row.
#include "local_solvers/gibbs.hpp"

#include <algorithm>
#include <bit>

#include "gpu/rows.hpp"

namespace mva::core::gpu {
namespace {

class GpuGibbs final : public GibbsSolver, public RowSource {
 public:
  GpuGibbs(const SolverRequest& request, Offloader& offloader, bool always)
      : GibbsSolver(request.component, request.settings.gibbs, request.key, request.resources),
        RowSource(request, offloader, always),
        chains_(request.settings.gibbs.chains),
        largest_(std::ranges::max(request.component.private_sizes())) {
    enlist();
  }
  ~GpuGibbs() override { withdraw(); }

  int spare_rows() const override { return spare_rows_for(std::min(largest_, 32) * chains_); }

 private:
  /// One component's rows in a launch.
  struct Party {
    GpuGibbs* solver;
    std::vector<Boundary> rows;
  };

  std::size_t values_per_row() const { return static_cast<std::size_t>(chains_) * component_.private_count(); }
  std::size_t bytes_per_row() const { return chains_ * (16 + 16 * largest_ + 12 * component_.sizes.size()); }

  /// Uploads the model once, and fills in all of the job that is the same for any rows.
  void load(Session& session) {
    if (schedules_) return;
    const GibbsModel& own = model();
    tables_ = upload(session, own.flat, plan_.image);
    plan_.key = key_;
    plan_.chains = chains_;
    plan_.sweeps = own.sweeps;
    plan_.lanes = std::min(static_cast<int>(std::bit_ceil(static_cast<unsigned>(largest_))), session.info().warp);
    shared_bytes_ = 0;
    const auto claim_shared = [&](std::int64_t words) {
      const bool fits = shared_bytes_ + words * sizeof(std::int64_t) <= session.info().shared_bytes;
      shared_bytes_ += fits ? words * sizeof(std::int64_t) : 0;
      return fits;
    };
    plan_.samples_shared = claim_shared(session.info().block_threads / plan_.lanes * plan_.state_words());
    plan_.graph_shared = claim_shared(plan_.image.word_count);
    schedules_ = Packet::send(session, "a subproblem", [&](Packet& packet) {
      plan_.penalties = packet.add(own.penalties);
      plan_.coldness = packet.add(own.coldness);
    });
  }

  void sample(const GibbsModel& own, std::span<const Row> rows, std::span<Value> found) override {
    const bool done = offload(rows.size(), [&](Session& session) {
      std::vector<Boundary> open;
      std::vector<Value*> places;
      for (std::size_t r = 0; r < rows.size(); ++r) {
        if (const auto answer = claim(boundary_of(rows[r]))) {
          std::ranges::copy(*answer, &found[r * values_per_row()]);
          continue;
        }
        open.push_back(boundary_of(rows[r]));
        places.push_back(&found[r * values_per_row()]);
      }
      if (open.empty()) return;
      load(session);
      in_chunks(session, open.size(), bytes_per_row(), [&](std::size_t first, std::size_t some, std::size_t room) {
        const auto part = std::span(open).subspan(first, some);
        std::vector<Party> parties{{this, {part.begin(), part.end()}}};
        invite(session, parties, room);
        launch(session, parties, std::span(places).subspan(first, some));
      });
    });
    if (!done) GibbsSolver::sample(own, rows, found);
  }

  void invite(Session& session, std::vector<Party>& parties, std::size_t room) {
    std::size_t rank_infos = session.info().resident_threads;
    const double sweep = static_cast<double>(plan_.sweeps) * component_.private_count();
    for (GpuGibbs* other : lenders<GpuGibbs>(session)) {
      const std::size_t threads =
          static_cast<std::size_t>(std::min(other->largest_, session.info().warp)) * other->chains_;
      const std::size_t most = std::min(rank_infos / threads, room / other->bytes_per_row());
      if (most == 0) return;
      // A launch lasts as long as its longest chain.
      if (static_cast<double>(other->model().sweeps) * other->component_.private_count() > 16 * sweep) continue;
      other->load(session);
      Party party{other, other->next_guests(most)};
      rank_infos -= party.rows.size() * threads;
      room -= party.rows.size() * other->bytes_per_row();
      if (!party.rows.empty()) parties.push_back(std::move(party));
    }
  }

  /// The answers of the first party go to `places`.
  void launch(Session& session, const std::vector<Party>& parties, std::span<Value* const> places) {
    std::vector<Place> blocks;
    std::size_t values = 0;
    std::size_t shared_bytes = 0;
    int sweeps = 0;
    const auto blocks_of = [&](const Party& party) {
      return session.blocks_for(party.rows.size() * party.solver->chains_ * party.solver->plan_.lanes);
    };
    for (const Party& party : parties) {
      add_places(blocks, static_cast<int>(&party - parties.data()), blocks_of(party));
      values += party.rows.size() * party.solver->values_per_row();
      shared_bytes = std::max(shared_bytes, party.solver->shared_bytes_);
      sweeps = std::max(sweeps, party.solver->plan_.sweeps);
    }

    SampleRows kernel{};
    Value* answers = nullptr;
    const Buffer packet = Packet::send(session, "a single row", [&](Packet& out) {
      answers = out.reserve<Value>(values);
      std::vector<SampleJob> jobs;
      std::size_t at = 0;
      for (const Party& party : parties) {
        SampleJob& job = jobs.emplace_back(party.solver->plan_);
        job.runs = count(party.rows) * job.chains;
        job.found = answers == nullptr ? nullptr : answers + at;
        at += party.rows.size() * party.solver->values_per_row();
        job.states =
            out.reserve<std::int64_t>(blocks_of(party) * session.info().block_threads / job.lanes * job.state_words());
      }
      for (std::size_t p = 0; p < parties.size(); ++p) jobs[p].rows = out.add(joined(parties[p].rows));
      kernel = {out.add(jobs), out.add(blocks), 0, 0};
    });

    const bool finished = run_slices(resources_.stop, [&](std::int64_t done, std::int64_t steps) {
      kernel.first_sweep = static_cast<int>(done);
      kernel.end_sweep = static_cast<int>(std::min<std::int64_t>(done + steps, sweeps));
      session.launch({kernel, blocks.size(), shared_bytes});
      session.wait();
      return kernel.end_sweep == sweeps;
    });
    std::vector<Value> found(values);
    session.download(found.data(), answers, values * sizeof(Value));

    const Value* answer = found.data();
    for (Value* place : places) std::copy_n(std::exchange(answer, answer + values_per_row()), values_per_row(), place);
    if (!finished) throw Interrupted();
    for (const Party& party : std::span(parties).subspan(1)) {
      const std::size_t size = party.solver->values_per_row();
      for (const Boundary& row : party.rows) party.solver->keep(row, {std::exchange(answer, answer + size), size});
    }
  }

  int chains_;
  int largest_;
  // These four under the session's lock.
  SampleJob plan_{};
  std::size_t shared_bytes_ = 0;
  Buffer tables_;
  Buffer schedules_;
};

}  // namespace

std::unique_ptr<RowSolver> make_gibbs(const SolverRequest& request, Offloader& offloader, bool always) {
  return std::make_unique<GpuGibbs>(request, offloader, always);
}

}  // namespace mva::core::gpu
