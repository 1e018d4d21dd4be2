#include "gpu/solvers.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/thresholds.hpp"
#include "gpu/pipeline.hpp"
#include "local_solvers/dfbnb.hpp"

namespace mva::core::gpu {
namespace {

constexpr double kThreadSlowness = 30;  // an assumption: one GPU thread against one CPU thread

class SearchBatch : public Batch {
 public:
  using Offer = std::function<void(Row&, const Value*)>;

  SearchBatch(const Image& image, const FlatTables& flat, const DeviceInfo& device, std::span<Row* const> rows,
              double steps, Offer offer)
      : image_(image),
        privates_(image.variables - image.boundary),
        block_threads_(device.block_threads),
        rows_(rows),
        offer_(std::move(offer)) {
    for (; fixed_ + 1 < privates_ && rows.size() * splits_ < static_cast<std::size_t>(device.resident_threads);
         ++fixed_) {
      if (splits_ * flat.sizes[flat.boundary + fixed_] > thresholds.gpu_splits) break;
      splits_ *= flat.sizes[flat.boundary + fixed_];
    }
    most_steps_ = std::max(steps * count(rows) / kThreadSlowness, 4.0 * privates_);
  }

  Bytes bytes(std::size_t rows) const override { return lay_out(nullptr, rows).second; }

  void fill(const Chunk& chunk) override {
    const SearchJob job = lay_out(chunk.host, chunk.rows).first;
    std::fill_n(job.depths, job.tasks, 0);
    for (std::size_t r = 0; r < chunk.rows; ++r) {
      const Row& row = *rows_[chunk.first + r];
      std::copy_n(row.values.begin(), image_.boundary, const_cast<Value*>(job.rows) + r * image_.boundary);
      job.targets[r] = row.target();
    }
  }

  void launch(const Chunk& chunk, Stream& stream) override {
    SearchJob job = lay_out(chunk.device, chunk.rows).first;
    job.first_slice = chunk.done == 0;
    job.steps = static_cast<int>(chunk.slice);
    stream.launch(job, (job.tasks + block_threads_ - 1) / block_threads_);
  }

  bool collect(const Chunk& chunk) override {
    const SearchJob job = lay_out(chunk.host, chunk.rows).first;
    bool all_solved = true;
    for (std::size_t r = 0; r < chunk.rows; ++r) {
      Row& row = *rows_[chunk.first + r];
      const Cost* costs = job.found_costs + r * splits_;
      const Cost* best = std::min_element(costs, costs + splits_);
      if (*best < row.target()) offer_(row, job.found + (best - job.found_costs) * privates_);
      row.solved =
          std::all_of(job.depths + r * splits_, job.depths + (r + 1) * splits_, [](int depth) { return depth < 0; });
      all_solved = all_solved && row.solved;
    }
    cpu_steps += static_cast<double>(chunk.slice) * kThreadSlowness;
    return all_solved || static_cast<double>(chunk.done + chunk.slice) >= most_steps_;
  }

  double cpu_steps = 0;

 private:
  std::pair<SearchJob, Bytes> lay_out(void* base, std::size_t rows) const {
    const std::size_t tasks = rows * splits_;
    Carver carver(base);
    SearchJob job{image_,
                  static_cast<int>(tasks),
                  splits_,
                  fixed_,
                  false,
                  0,
                  carver.take<Value>(rows * image_.boundary),
                  carver.take<Cost>(rows),
                  carver.take<int>(tasks),
                  carver.take<Cost>(tasks),
                  carver.take<Value>(tasks * privates_),
                  nullptr,
                  nullptr};
    const std::size_t exchanged = carver.used();
    job.values = carver.take<Value>(tasks * image_.variables);
    job.children = carver.take<Cost>(tasks * privates_ * image_.largest_size);
    return {job, {exchanged, carver.used()}};
  }

  const Image& image_;
  int privates_;
  int block_threads_;
  std::span<Row* const> rows_;
  Offer offer_;
  int splits_ = 1;
  int fixed_ = 0;
  double most_steps_;
};

int lanes_for(int largest_size, const DeviceInfo& device) {
  return std::min(static_cast<int>(std::bit_ceil(static_cast<unsigned>(largest_size))), device.warp);
}

class SampleBatch : public Batch {
 public:
  /// `plan` is a job without its rows, states and sweeps.
  SampleBatch(SampleJob plan, const DeviceInfo& device, std::span<const Row> rows, std::span<Value> found)
      : plan_(plan),
        groups_(device.block_threads / plan.lanes),
        per_row_(static_cast<std::size_t>(plan.chains) * (plan.image.variables - plan.image.boundary)),
        rows_(rows),
        found_(found) {
    const auto claim = [&](std::int64_t words) {
      const bool fits = shared_bytes_ + words * sizeof(std::int64_t) <= device.shared_bytes;
      shared_bytes_ += fits ? words * sizeof(std::int64_t) : 0;
      return fits;
    };
    plan_.samples_shared = claim(static_cast<std::int64_t>(groups_) * plan.state_words());
    plan_.graph_shared = claim(plan.image.word_count);
  }

  Bytes bytes(std::size_t rows) const override { return lay_out(nullptr, rows).second; }

  void fill(const Chunk& chunk) override {
    auto* boundary = const_cast<Value*>(lay_out(chunk.host, chunk.rows).first.rows);
    // Every group of a block must reach the barriers, so the last block is filled up with repeats.
    for (std::size_t r = 0; r < padded(chunk.rows); ++r)
      boundary =
          std::copy_n(rows_[chunk.first + std::min(r, chunk.rows - 1)].values.begin(), plan_.image.boundary, boundary);
  }

  void launch(const Chunk& chunk, Stream& stream) override {
    SampleJob job = lay_out(chunk.device, chunk.rows).first;
    job.first_sweep = static_cast<int>(chunk.done);
    job.end_sweep = static_cast<int>(std::min<std::int64_t>(chunk.done + chunk.slice, job.sweeps));
    stream.launch(job, static_cast<int>(padded(chunk.rows) / groups_) * job.chains, shared_bytes_);
  }

  bool collect(const Chunk& chunk) override {
    std::copy_n(lay_out(chunk.host, chunk.rows).first.found, chunk.rows * per_row_, &found_[chunk.first * per_row_]);
    return chunk.done + chunk.slice >= plan_.sweeps;
  }

 private:
  std::size_t padded(std::size_t rows) const { return (rows + groups_ - 1) / groups_ * groups_; }

  std::pair<SampleJob, Bytes> lay_out(void* base, std::size_t rows) const {
    Carver carver(base);
    SampleJob job = plan_;
    job.rows = carver.take<Value>(padded(rows) * job.image.boundary);
    job.found = carver.take<Value>(padded(rows) * per_row_);
    const std::size_t exchanged = carver.used();
    job.states = carver.take<std::int64_t>(padded(rows) * job.chains * job.state_words());
    return {job, {exchanged, carver.used()}};
  }

  SampleJob plan_;
  std::size_t groups_;
  std::size_t per_row_;
  std::size_t shared_bytes_ = 0;
  std::span<const Row> rows_;
  std::span<Value> found_;
};

/// Decides, batch by batch, whether the device takes it.
class Offload {
 public:
  Offload(const SolverRequest& request, std::shared_ptr<Device> device, bool always)
      : pipeline(std::move(device), request.resources.stop), row_work_(request.choice.row_work), always_(always) {}

  template <class OnDevice>
  bool attempt(std::size_t rows, OnDevice&& on_device) {
    if (!always_ && (out_of_memory_ || static_cast<double>(rows) * row_work_ < thresholds.work_worth_a_launch))
      return false;
    try {
      on_device();
      used_ = true;
    } catch (const OutOfDeviceMemory&) {
      if (always_) throw;
      out_of_memory_ = true;
    }
    return !out_of_memory_;
  }

  int spare_rows(int threads_per_row) const {
    const int rows =
        std::clamp(pipeline.info().resident_threads / threads_per_row, 1, static_cast<int>(thresholds.gpu_spare_rows));
    return always_ || (!out_of_memory_ && rows * row_work_ >= thresholds.work_worth_a_launch) ? rows : 0;
  }
  std::string used() const { return used_ ? pipeline.info().name : ""; }

  Pipeline pipeline;

 private:
  double row_work_;
  bool always_;
  bool used_ = false;
  bool out_of_memory_ = false;
};

class GpuDfbnb : public DfbnbSolver {
 public:
  GpuDfbnb(const SolverRequest& request, std::shared_ptr<Device> device, bool always)
      : DfbnbSolver(request.component, request.choice.order, request.settings.memory, request.resources),
        offload_(request, std::move(device), always) {}

  int spare_rows() const override { return offload_.spare_rows(1); }
  std::string gpu_used() const override { return offload_.used(); }

 private:
  void forget_bound() override { tables_.reset(); }

  double search(const FlatTables& flat, std::span<Row* const> rows, double steps) override {
    double taken = 0;
    const bool done = offload_.attempt(rows.size(), [&] {
      if (!tables_) tables_ = offload_.pipeline.upload(flat, image_);
      SearchBatch batch(image_, flat, offload_.pipeline.info(), rows, steps,
                        [&](Row& row, const Value* found) { offer(row, found); });
      offload_.pipeline.run(batch, rows.size());
      taken = batch.cpu_steps;
    });
    return done ? taken : DfbnbSolver::search(flat, rows, steps);
  }

  Buffer tables_;
  Image image_{};
  Offload offload_;
};

class GpuGibbs : public GibbsSolver {
 public:
  GpuGibbs(const SolverRequest& request, std::shared_ptr<Device> device, bool always)
      : GibbsSolver(request.component, request.settings.gibbs, request.key, request.resources),
        offload_(request, std::move(device), always) {
    const auto sizes = request.component.private_sizes();
    plan_.lanes = lanes_for(*std::max_element(sizes.begin(), sizes.end()), offload_.pipeline.info());
    plan_.chains = request.settings.gibbs.chains;
    plan_.key = request.key;
  }

  int spare_rows() const override { return offload_.spare_rows(plan_.lanes * plan_.chains); }
  std::string gpu_used() const override { return offload_.used(); }

 private:
  void sample(const GibbsModel& model, std::span<const Row> rows, std::span<Value> found) override {
    const bool done = offload_.attempt(rows.size(), [&] {
      Pipeline& pipeline = offload_.pipeline;
      if (uploaded_.empty()) {
        uploaded_ = {pipeline.upload(model.flat, plan_.image),
                     pipeline.upload(model.penalties.data(), std::span(model.penalties).size_bytes()),
                     pipeline.upload(model.coldness.data(), std::span(model.coldness).size_bytes())};
        plan_.penalties = static_cast<const std::int64_t*>(uploaded_[1].get());
        plan_.coldness = static_cast<const double*>(uploaded_[2].get());
        plan_.sweeps = model.sweeps;
      }
      SampleBatch batch(plan_, pipeline.info(), rows, found);
      pipeline.run(batch, rows.size());
    });
    if (!done) GibbsSolver::sample(model, rows, found);
  }

  std::vector<Buffer> uploaded_;
  SampleJob plan_{};
  Offload offload_;
};

}  // namespace

bool has_gpu_version(const std::string& solver) {
  return solver == "dfbnb" || solver == "gibbs";
}

std::unique_ptr<RowSolver> make_gpu_solver(const SolverRequest& request, std::shared_ptr<Device> device, bool always) {
  if (request.choice.name == "gibbs") return std::make_unique<GpuGibbs>(request, std::move(device), always);
  return std::make_unique<GpuDfbnb>(request, std::move(device), always);
}

}  // namespace mva::core::gpu
