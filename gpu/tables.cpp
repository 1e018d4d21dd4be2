#include "gpu/tables.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/thresholds.hpp"
#include "gpu/kernels/launch.hpp"

namespace mva::core::gpu {
namespace {

constexpr double kLargestPiece = 1U << 31;  // entries, which the kernel counts in 32 bits

std::size_t bytes_of(const PackedTable& table) {
  return table.size() * lane_bytes(table.ceiling());
}

class Resident final : public RemoteEntries, public Evictable {
 public:
  Resident(std::shared_ptr<Session> own_session, Buffer own_buffer, const TableSum& sum, int own_depth)
      : session(std::move(own_session)),
        buffer(std::move(own_buffer)),
        depth(own_depth),
        host_(sum.result),
        redo_(sum.redo) {}

  void fetch() override {
    const auto lock = session->lock();
    if (fetched()) return;
    if (!session->attempt(false, [&] { session->download(host_.lanes<char>(), buffer.get(), bytes_of(host_)); }))
      redo_();
    redo_ = nullptr;
    fetched_.store(true, std::memory_order_release);
  }

  bool peek(std::size_t offset, std::size_t bytes, void* to) override {
    const auto lock = session->lock();
    const bool few = ++peeks_ * thresholds.gpu_bytes_per_read < static_cast<double>(bytes_of(host_));
    if (few && !fetched() &&
        session->attempt(false, [&] { session->download(to, static_cast<char*>(buffer.get()) + offset, bytes); }))
      return true;
    fetch();
    return false;
  }

  bool evict() override {
    if (buffer.use_count() > 1) return false;
    fetch();
    buffer.reset();
    return true;
  }

  const std::shared_ptr<Session> session;
  Buffer buffer;    // under the session's lock
  const int depth;  // how many others may have to be made again before it

 private:
  PackedTable host_;  // the same memory, but not remote
  std::function<void()> redo_;
  double peeks_ = 0;
};

/// A piece is the part of a sum in which the result's first axes have one class each.
class Summation {
 public:
  Summation(Session& session, const TableSum& sum, const Stop& stop)
      : session_(session), sum_(sum), shape_(sum.result.shape()), stop_(stop) {
    for (const Axis& axis : shape_) firsts_.push_back(axis.representatives());
  }

  /// Null if it does not fit.
  Buffer whole() {
    if (entry_count(shape_) > kLargestPiece) return nullptr;
    for (const PackedTable& term : sum_.terms) resident_.push_back(entries_on(session_, term));
    const Buffer result = session_.try_allocate(bytes_of(sum_.result));
    return result && fill(result.get()) ? result : nullptr;
  }

  void in_pieces() {
    resident_.assign(sum_.terms.size(), nullptr);
    const std::size_t lane = lane_bytes(sum_.result.ceiling());
    std::vector<int> sizes;
    std::size_t entries = sum_.result.size();
    Buffer piece;
    for (bool fits = false; !fits;) {
      if (sizes.size() == shape_.size()) session_.no_room(packet_bytes_ + lane, "a piece of a table");
      entries /= sizes.emplace_back(shape_[sizes.size()].classes);
      fixed_.push_back(0);
      piece.reset();
      if (static_cast<double>(entries) <= kLargestPiece) piece = session_.try_allocate(entries * lane);
      fits = piece && fill(piece.get());
    }
    for (char* to = sum_.result.lanes<char>();; to += entries * lane) {
      session_.download(to, piece.get(), entries * lane);
      if (!next_tuple(fixed_, sizes)) return;
      if (!fill(piece.get())) session_.no_room(packet_bytes_, "a piece of a table");
    }
  }

 private:
  using Offsets = std::vector<std::int64_t>;

  /// The class that this piece gives an axis of a term, if it gives it one.
  std::optional<Value> fixed_class(const Axis& own) const {
    for (std::size_t i = 0; i < fixed_.size(); ++i) {
      if (shape_[i].variable == own.variable) return own.class_of[firsts_[i][fixed_[i]]];
    }
    return std::nullopt;
  }

  /// Sends what this piece needs of a term: the same table without the fixed axes.
  void* send_slice(const PackedTable& term, Packet& packet) const {
    std::size_t run = lane_bytes(term.ceiling());
    auto axis = term.shape().rbegin();
    for (; axis != term.shape().rend() && !fixed_class(*axis); ++axis) run *= axis->classes;
    std::size_t start = 0;
    std::size_t bytes = run;
    std::vector<int> sizes;
    std::vector<std::size_t> strides;
    for (std::size_t stride = run; axis != term.shape().rend(); stride *= axis->classes, ++axis) {
      const std::optional<Value> fixed = fixed_class(*axis);
      start += fixed.value_or(0) * stride;
      if (fixed) continue;
      bytes *= *sizes.insert(sizes.begin(), axis->classes);
      strides.insert(strides.begin(), stride);
    }
    auto* slice = packet.reserve<char>(bytes);
    std::vector<Value> tuple(sizes.size());
    for (std::size_t done = 0; slice != nullptr && done < bytes; done += run, next_tuple(tuple, sizes)) {
      std::size_t from = start;
      for (std::size_t i = 0; i < tuple.size(); ++i) from += tuple[i] * strides[i];
      session_.upload(slice + done, term.lanes<char>() + from, run);
    }
    return slice;
  }

  /// How far each class of `axis` moves the index of a term's slice. Without `axis`: where the index starts, for the
  /// term's axes that have one class in use and so are not in the result.
  Offsets moves(const PackedTable& term, const Axis* axis, const std::vector<Value>& firsts) const {
    Offsets offsets(firsts.size());
    std::int64_t stride = 1;
    for (auto own = term.shape().rbegin(); own != term.shape().rend(); ++own) {
      if (fixed_class(*own)) continue;
      const bool counts = axis != nullptr
                              ? own->variable == axis->variable
                              : own->variable != sum_.eliminated.variable && !sum_.result.mentions(own->variable);
      for (std::size_t c = 0; counts && c < firsts.size(); ++c) offsets[c] += stride * own->class_of[firsts[c]];
      stride *= own->classes;
    }
    return offsets;
  }

  /// `cuts` are the axes at which the inner, middle and outer digits end and begin.
  Offsets offsets_of(const PackedTable& term, const std::array<std::size_t, 4>& cuts) const {
    Offsets all = moves(term, &sum_.eliminated, sum_.eliminated.representatives());
    const std::int64_t start = moves(term, nullptr, {0})[0];
    for (std::int64_t& offset : all) offset += start;
    for (std::size_t digit = 0; digit < 3; ++digit) {
      Offsets sums{0};
      for (std::size_t i = cuts[digit + 1]; i < cuts[digit]; ++i) {
        const Offsets steps = moves(term, &shape_[i], firsts_[i]);
        for (const std::int64_t so_far : std::exchange(sums, {})) {
          for (const std::int64_t step : steps) sums.push_back(so_far + step);
        }
      }
      all.insert(all.end(), sums.begin(), sums.end());
    }
    return all;
  }

  /// Returns false if the terms do not fit.
  bool fill(void* result) {
    std::size_t entries = 1;
    for (std::size_t i = fixed_.size(); i < shape_.size(); ++i) entries *= shape_[i].classes;
    // The digits are about equally long, so that their lists are short beside the table.
    std::array<std::size_t, 4> cuts{shape_.size(), 0, 0, fixed_.size()};
    std::array<std::uint32_t, 2> radices{1, 1};
    for (std::size_t digit = 0, rest = entries; digit < 2; rest /= radices[digit++]) {
      const double wanted = std::pow(static_cast<double>(rest), digit == 0 ? 1.0 / 3 : 0.5);
      std::size_t& cut = cuts[digit + 1] = cuts[digit];
      while (cut > fixed_.size() && radices[digit] < wanted) radices[digit] *= shape_[--cut].classes;
    }
    std::vector<Offsets> offsets;
    for (const PackedTable& term : sum_.terms) offsets.push_back(offsets_of(term, cuts));

    const Lanes lanes{result, static_cast<int>(lane_bytes(sum_.result.ceiling()))};
    CombineTables job{nullptr, count(offsets), sum_.eliminated.classes, radices[0], radices[1], 0, 0, lanes};
    const auto lay_out = [&](Packet& packet) {
      std::vector<CombineTables::Term> terms;
      for (std::size_t t = 0; t < offsets.size(); ++t) {
        const PackedTable& term = sum_.terms[t];
        void* own = resident_[t] ? resident_[t].get() : send_slice(term, packet);
        terms.push_back({{own, static_cast<int>(lane_bytes(term.ceiling()))}, packet.add(offsets[t])});
      }
      job.terms = packet.add(terms);
    };
    const Buffer packet = session_.try_allocate(packet_bytes_ = Packet::measure(lay_out));
    if (!packet) return false;
    Packet::send(session_, packet, lay_out);
    const auto slice =
        static_cast<std::size_t>(std::max(thresholds.gpu_launch_loads / job.values / job.term_count, 1.0));
    for (; job.first < entries; job.first = job.end) {
      stop_.check();
      job.end = static_cast<std::uint32_t>(std::min(job.first + slice, entries));
      session_.launch({job, session_.blocks_for(job.end - job.first)});
      session_.wait();
    }
    return true;
  }

  Session& session_;
  const TableSum& sum_;
  const Shape& shape_;
  const Stop& stop_;
  std::vector<std::vector<Value>> firsts_;  // by axis and class
  std::vector<Buffer> resident_;            // by term
  std::vector<Value> fixed_;
  std::size_t packet_bytes_ = 0;
};

}  // namespace

Buffer entries_on(const Session& session, const PackedTable& table) {
  const auto* resident = static_cast<const Resident*>(table.remote().get());
  return resident != nullptr && resident->session.get() == &session ? resident->buffer : nullptr;
}

void combine_on(const std::shared_ptr<Session>& session, const TableSum& sum, const Stop& stop) {
  Summation summation(*session, sum, stop);
  Buffer entries = summation.whole();
  if (!entries) return summation.in_pieces();
  if (session->failed()) return;
  int depth = 0;
  for (const PackedTable& term : sum.terms) {
    if (term.is_remote()) depth = std::max(depth, static_cast<const Resident&>(*term.remote()).depth + 1);
  }
  const auto resident = std::make_shared<Resident>(session, std::move(entries), sum, depth);
  session->add_evictable(resident);
  // A long row of them would be made again, and let go, by deep recursion.
  if (depth >= thresholds.gpu_lineage) resident->fetch();
  sum.result.set_remote(resident);
}

}  // namespace mva::core::gpu
