// DFBnB with a thread for each row, or for each part of a row where they are few.
#include "local_solvers/dfbnb.hpp"

#include <algorithm>

#include "base/thresholds.hpp"
#include "gpu/rows.hpp"

namespace mva::core::gpu {
namespace {

constexpr double kThreadSlowness = 30;  // an assumption: one GPU thread against one CPU thread

class GpuDfbnb final : public DfbnbSolver, public RowSource {
 public:
  GpuDfbnb(const SolverRequest& request, Offloader& offloader, bool always)
      : DfbnbSolver(request.component, request.choice.order, request.settings.memory, request.resources),
        RowSource(request, offloader, always),
        search_order_(request.choice.order) {
    enlist();
  }
  ~GpuDfbnb() override { withdraw(); }

  int spare_rows() const override { return spare_rows_for(1); }

 private:
  /// One component's rows in a launch.
  struct Party {
    GpuDfbnb* solver;
    Image image;
    std::vector<Boundary> rows;
    std::vector<Cost> targets;
    Buffer tables = nullptr;
    SearchJob job = {};
  };

  void forget_bound() override { tables_.reset(); }

  int answer_size() const { return component_.private_count() + 2; }
  std::size_t bytes_per_task() const {
    const std::size_t largest = std::ranges::max(component_.sizes);
    return 24 + component_.sizes.size() * (3 * sizeof(Value) + largest * sizeof(Cost));
  }

  double search(const FlatTables& flat, std::span<Row* const> rows, double steps) override {
    double taken = 0;
    const bool done = offload(rows.size(), [&](Session& session) {
      std::vector<Row*> open;
      for (Row* row : rows) {
        const auto answer = claim(boundary_of(*row));
        answer ? take(*row, answer->data()) : open.push_back(row);
      }
      if (open.empty()) return;
      if (!tables_) tables_ = upload(session, flat, image_);
      in_chunks(session, open.size(), bytes_per_task(), [&](std::size_t first, std::size_t some, std::size_t room) {
        const double allowed = std::max(steps * count(open) / kThreadSlowness, 4.0 * component_.private_count());
        taken += kThreadSlowness * launch(session, std::span(open).subspan(first, some), allowed, room);
      });
    });
    return done ? taken : DfbnbSolver::search(flat, rows, steps);
  }

  void take(Row& row, const Value* answer) const {
    if (answer[1] != 0) offer(row, answer + 2);
    row.solved = answer[0] != 0;
  }

  /// Guests search on the smallest bound, which is built for them: their solver's own may be in use.
  void invite(Session& session, std::vector<Party>& parties, std::size_t& room) {
    std::size_t rank_infos = session.info().resident_threads;
    for (GpuDfbnb* other : lenders<GpuDfbnb>(session)) {
      const std::size_t most = std::min(rank_infos, room / other->bytes_per_task());
      if (most == 0) return;
      Party party{other, {}, other->next_guests(most), {}};
      if (party.rows.empty()) continue;
      party.targets.resize(party.rows.size(), kForbidden);
      const MiniBuckets bound(other->component_, other->search_order_, thresholds.first_mini_bucket, resources_);
      party.tables = upload(session, bound.flat, party.image);
      rank_infos -= party.rows.size();
      room -= party.rows.size() * other->bytes_per_task();
      parties.push_back(std::move(party));
    }
  }

  /// Splits each row on its first variables, up to `most` ways.
  void split(SearchJob& job, double most) const {
    for (job.splits = 1; job.fixed + 1 < component_.private_count(); ++job.fixed) {
      const int size = component_.sizes[search_order_[job.fixed]];
      if (static_cast<double>(job.splits) * size > most) return;
      job.splits *= size;
    }
  }

  /// Returns the steps that it took.
  double launch(Session& session, std::span<Row* const> rows, double allowed, std::size_t room) {
    std::vector<Party> parties{{this, image_, {}, {}}};
    for (const Row* row : rows) {
      parties[0].rows.push_back(boundary_of(*row));
      parties[0].targets.push_back(row->target());
    }
    invite(session, parties, room);
    double all_rows = 0;
    double bytes = 0;
    for (const Party& party : parties) {
      all_rows += count(party.rows);
      bytes += static_cast<double>(party.rows.size() * party.solver->bytes_per_task());
    }
    const double splits = std::min(
        {thresholds.gpu_splits, 2 * session.info().resident_threads / all_rows, 1 + static_cast<double>(room) / bytes});
    std::vector<Place> places;
    std::size_t answer_values = 0;
    for (Party& party : parties) {
      party.job.image = party.image;
      party.solver->split(party.job, splits);
      party.job.tasks = count(party.rows) * party.job.splits;
      add_places(places, static_cast<int>(&party - parties.data()), session.blocks_for(party.job.tasks));
      answer_values += party.rows.size() * party.solver->answer_size();
    }

    SearchRows kernel{};
    Value* answers = nullptr;
    const Buffer packet = Packet::send(session, "a single row", [&](Packet& out) {
      answers = out.reserve<Value>(answer_values);
      std::vector<SearchJob> jobs;
      std::size_t at = 0;
      for (const Party& party : parties) {
        SearchJob& job = jobs.emplace_back(party.job);
        job.answers = answers == nullptr ? nullptr : answers + at;
        at += party.rows.size() * party.solver->answer_size();
        const std::size_t tasks = job.tasks;
        const std::size_t privates = job.image.variables - job.image.boundary;
        job.depths = out.reserve<int>(tasks);
        job.found_costs = out.reserve<Cost>(tasks);
        job.found = out.reserve<Value>(tasks * privates);
        job.values = out.reserve<Value>(tasks * job.image.variables);
        job.children = out.reserve<Cost>(tasks * privates * job.image.largest_size);
      }
      for (std::size_t p = 0; p < parties.size(); ++p) {
        jobs[p].rows = out.add(joined(parties[p].rows));
        jobs[p].targets = out.add(parties[p].targets);
      }
      kernel = {out.add(jobs), out.add(places), true, 0, out.reserve<std::uint64_t>(2)};
    });

    double taken = 0;
    const bool finished = run_slices(resources_.stop, [&](std::int64_t done, std::int64_t steps) {
      std::array<std::uint64_t, 2> open{};
      session.upload(kernel.open_tasks, open.data(), sizeof(open));
      kernel.first_slice = done == 0;
      kernel.steps = static_cast<int>(steps);
      session.launch({kernel, places.size()});
      session.download(open.data(), kernel.open_tasks, sizeof(open));
      taken = static_cast<double>(done + steps);
      return (open[0] == 0 || taken >= allowed) && (open[1] == 0 || taken >= thresholds.gpu_guest_steps);
    });
    session.launch({GatherRows{kernel.jobs, kernel.places}, places.size()});
    std::vector<Value> found(answer_values);
    session.download(found.data(), answers, found.size() * sizeof(Value));

    const Value* answer = found.data();
    for (Row* row : rows) take(*row, std::exchange(answer, answer + answer_size()));
    for (const Party& party : std::span(parties).subspan(1)) {
      for (const Boundary& row : party.rows) {
        if (answer[0] != 0) party.solver->keep(row, {answer, answer + party.solver->answer_size()});
        answer += party.solver->answer_size();
      }
    }
    if (!finished) throw Interrupted();
    return taken;
  }

  std::vector<int> search_order_;
  Buffer tables_;
  Image image_{};
};

}  // namespace

std::unique_ptr<RowSolver> make_dfbnb(const SolverRequest& request, Offloader& offloader, bool always) {
  return std::make_unique<GpuDfbnb>(request, offloader, always);
}

}  // namespace mva::core::gpu
