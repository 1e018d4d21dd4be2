#include "gpu/rows.hpp"

#include <algorithm>

#include "base/thresholds.hpp"

namespace mva::core::gpu {

Buffer upload(Session& session, const FlatTables& flat, Image& image) {
  const FlatView view = flat.view();
  const auto words = [](const auto& items) { return static_cast<int>((items.size() * sizeof(items[0]) + 7) / 8); };
  image = {nullptr, 0, view.boundary, view.variables, view.largest_size, words(flat.sizes), 0, 0, 0};
  image.terms = image.first_term + words(flat.first_term);
  image.axes = image.terms + words(flat.terms);
  image.entries = image.axes + words(flat.axes);
  image.word_count = image.entries + static_cast<std::int64_t>(flat.entries.size());
  Buffer buffer = Packet::send(session, "a subproblem", [&](Packet& packet) {
    packet.add(flat.sizes);
    packet.add(flat.first_term);
    packet.add(flat.terms);
    packet.add(flat.axes);
    packet.add(flat.entries);
  });
  image.words = static_cast<const std::int64_t*>(buffer.get());
  return buffer;
}

bool run_slices(const Stop& stop, const std::function<bool(std::int64_t, std::int64_t)>& slice) {
  constexpr double kSliceSeconds = 0.05;
  const auto most = static_cast<std::int64_t>(thresholds.gpu_slice);
  for (std::int64_t done = 0, steps = std::min<std::int64_t>(4, most);;) {
    const Stopwatch watch;
    if (slice(done, steps)) return true;
    if (stop.requested()) return false;
    done += steps;
    const double seconds = watch.seconds();
    if (seconds > 2 * kSliceSeconds) steps = std::max<std::int64_t>(1, steps / 2);
    if (seconds < kSliceSeconds / 4) steps = std::min(most, steps * 4);
  }
}

void add_places(std::vector<Place>& places, int job, std::size_t blocks) {
  for (std::size_t block = 0; block < blocks; ++block) places.push_back({job, static_cast<int>(block)});
}

RowSource::RowSource(const SolverRequest& request, Offloader& offloader, bool always)
    : offloader_(offloader),
      memory_(request.resources.memory),
      choice_(request.choice),
      always_(always),
      boundary_(request.component.boundary),
      answer_bytes_(128 + sizeof(Value) * request.component.sizes.size() * request.settings.gibbs.chains),
      next_guest_(request.choice.rows.size()) {}

void RowSource::enlist() {
  constexpr double kShareOfMemory = 0.01;
  const double rows = entry_count(choice_.rows);
  const double bytes = rows * static_cast<double>(answer_bytes_);
  if (!choice_.predictable || rows > thresholds.gpu_guest_rows || bytes > kShareOfMemory * memory_.available()) return;
  if (!always_ && !offloader_.is_worth(choice_.work)) return;
  session_ = offloader_.session();
  if (!session_) return;
  lease_ = memory_.take(bytes, "rows that are solved ahead");
  const auto lock = session_->lock();
  guests_left_ = static_cast<std::size_t>(rows);
  place_ = session_->sources.insert(session_->sources.end(), this);
  listed_ = true;
}

void RowSource::withdraw() {
  if (!session_) return;
  const auto lock = session_->lock();
  if (listed_) session_->sources.erase(place_);
}

bool RowSource::offload(std::size_t rows, const std::function<void(Session&)>& on_device) {
  const double work = static_cast<double>(rows) * choice_.row_work;
  // A listed table is filled with the others, or has been already.
  if (!always_ && !session_ && (work < thresholds.work_worth_a_launch || !offloader_.is_worth(work))) return false;
  return offloader_.attempt(always_, on_device);
}

int RowSource::spare_rows_for(int threads_per_row) const {
  if (session_ || !offloader_.is_worth(0)) return 0;
  const std::shared_ptr<Session> session = offloader_.session();
  if (!session) return 0;
  const int rows =
      std::clamp(session->info().resident_threads / threads_per_row, 1, static_cast<int>(thresholds.gpu_spare_rows));
  return always_ || choice_.row_work >= thresholds.work_worth_a_launch ? rows : 0;
}

void RowSource::in_chunks(Session& session, std::size_t rows, std::size_t bytes_per_row,
                          const std::function<void(std::size_t, std::size_t, std::size_t)>& launch) {
  std::size_t room = std::min(static_cast<std::size_t>(thresholds.gpu_chunk_bytes), session.free_bytes() / 2);
  for (std::size_t first = 0; first < rows;) {
    const std::size_t some = std::clamp<std::size_t>(room / bytes_per_row, 1, rows - first);
    try {
      launch(first, some, room - std::min(room, some * bytes_per_row));
      first += some;
    } catch (const NoRoom&) {
      // Others may share the device, so what is free can change.
      if (room == 0) throw;
      room = std::min(room, some * bytes_per_row) / 2;
    }
  }
}

std::vector<Value> RowSource::joined(const std::vector<Boundary>& rows) {
  std::vector<Value> all;
  for (const Boundary& row : rows) all.insert(all.end(), row.begin(), row.end());
  return all;
}

std::vector<RowSource::Boundary> RowSource::next_guests(std::size_t most) {
  std::vector<int> sizes;
  std::vector<std::vector<Value>> firsts;
  for (const Axis& axis : choice_.rows) sizes.push_back(count(firsts.emplace_back(axis.representatives())));
  std::vector<Boundary> guests;
  for (; guests_left_ > 0 && guests.size() < most; --guests_left_, next_tuple(next_guest_, sizes)) {
    Boundary boundary(boundary_);
    for (std::size_t i = 0; i < sizes.size(); ++i) boundary[choice_.rows[i].variable] = firsts[i][next_guest_[i]];
    if (!known_.contains(boundary)) guests.push_back(std::move(boundary));
  }
  return guests;
}

std::optional<std::vector<Value>> RowSource::claim(const Boundary& boundary) {
  if (!session_) return std::nullopt;
  std::vector<Value> answer = std::exchange(known_[boundary], {});
  return answer.empty() ? std::nullopt : std::optional(std::move(answer));
}

void RowSource::keep(const Boundary& boundary, std::span<const Value> answer) {
  known_[boundary].assign(answer.begin(), answer.end());
}

}  // namespace mva::core::gpu
