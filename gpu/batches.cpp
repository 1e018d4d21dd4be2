#include "gpu/batches.hpp"

#include <algorithm>

#include "base/thresholds.hpp"
#include "gpu/kernels/launch.hpp"
#include "gpu/tables.hpp"

namespace mva::core::gpu {
namespace {

using search::Batch;
using search::Level;
using search::Word;

constexpr std::int64_t kSlabsPerStack = 3;  // one that waits, and two that a step adds
constexpr std::int64_t kSlabsOfPatience = 16;
constexpr double kShareOfDevice = 0.5;
constexpr double kShareOfHost = 0.1;

struct LoadedLevel {
  FlatLevel flat{};
  std::vector<Buffer> buffers;
};

/// An agent has one device, so a level never meets another session.
const FlatLevel& load(Session& session, const Level& level) {
  if (level.accelerated) return static_cast<const LoadedLevel*>(level.accelerated.get())->flat;
  const auto loaded = std::make_shared<LoadedLevel>();
  for (const std::vector<Level::Term>& mini : level.minis) {
    for (const Level::Term& term : mini) loaded->buffers.push_back(entries_on(session, term.table));
  }
  Buffer rest = Packet::send(session, "the tables of a search", [&](Packet& packet) {
    std::vector<FlatLevel::Digit> digits;
    std::vector<FlatLevel::Term> terms;
    std::vector<int> first_term{0};
    for (const std::vector<Level::Term>& mini : level.minis) {
      for (const Level::Term& term : mini) {
        const std::size_t lane = lane_bytes(term.entries ? level.ceiling : term.table.ceiling());
        void* entries = loaded->buffers[terms.size()].get();
        if (term.entries) entries = packet.add_bytes(term.entries.get(), term.bytes);
        if (!term.entries && !loaded->buffers[terms.size()])
          entries = packet.add_bytes(term.table.lanes<char>(), term.table.size() * lane);
        std::vector<std::int64_t> by_value(level.size);
        for (int value = 0; value < level.size; ++value) by_value[value] = term.entries ? value : term.by_value[value];
        const int first_digit = count(digits);
        for (const auto& [field, stride, offsets] : term.digits)
          digits.push_back(
              {field.word, field.shift, field.mask, stride, offsets.empty() ? nullptr : packet.add(offsets)});
        terms.push_back({{entries, static_cast<int>(lane)}, packet.add(by_value), first_digit, count(digits)});
      }
      first_term.push_back(count(terms));
    }
    loaded->flat = {packet.add(digits), packet.add(terms), packet.add(first_term), count(level.minis),
                    level.size,         level.field.word,  level.field.shift};
  });
  loaded->buffers.push_back(std::move(rest));
  level.accelerated = loaded;
  return loaded->flat;
}

/// Assignments on the device. They are taken from the top.
struct Stack {
  void open(Session& session, int words, std::int64_t capacity) {
    buffer = Packet::send(session, "the open assignments of a search", [&](Packet& packet) {
      tally = packet.reserve<Tally>(1);
      columns = {packet.reserve<Cost>(capacity), packet.reserve<Word>(capacity * words), capacity, words};
    });
  }

  void push(Session& session, const Batch& batch, std::size_t first, std::size_t end) {
    const std::size_t rows = end - first;
    session.upload(columns.bounds + size, batch.bounds() + first, rows * sizeof(Cost));
    for (int word = 0; word < columns.words; ++word)
      session.upload(&columns.at(word, size), batch.column(word) + first, rows * sizeof(Word));
    for (std::size_t row = first; row < end; ++row) least = std::min(least, batch.bounds()[row]);
    size += static_cast<std::int64_t>(rows);
  }

  Batch fetch(Session& session) const {
    Batch batch(columns.words, size);
    batch.resize(size);
    session.download(batch.bounds(), columns.bounds, size * sizeof(Cost));
    for (int word = 0; word < columns.words; ++word)
      session.download(batch.column(word), &columns.at(word, 0), size * sizeof(Word));
    return batch;
  }

  /// Adds the children of `job`. Returns how many there are; if they do not fit, none is added.
  std::int64_t receive(Session& session, ExtendBatch job) {
    Tally counted{static_cast<std::uint64_t>(size), least};
    session.upload(tally, &counted, sizeof(counted));
    job.children = columns;
    job.tally = tally;
    session.launch({job, session.blocks_for(job.end - job.first)});
    session.download(&counted, tally, sizeof(counted));
    const std::int64_t children = static_cast<std::int64_t>(counted.rows) - size;
    if (size + children <= columns.capacity) {
      size += children;
      least = counted.least;
    }
    return children;
  }

  Buffer buffer;
  Columns columns{};
  Tally* tally = nullptr;
  std::int64_t size = 0;
  Cost least = kForbidden;  // of all since it was last empty
  std::int64_t age = 0;     // assignments that the level before has taken since this one did
  bool urgent = false;
};

/// The same order as search::Frontier has, with far larger slabs.
class DeviceFrontier final : public search::RemoteFrontier {
 public:
  DeviceFrontier(std::shared_ptr<Session> session, bool insists, std::span<Level> levels, search::Share share,
                 std::int64_t slab, MemoryBudget::Lease lease)
      : session_(std::move(session)),
        insists_(insists),
        levels_(levels),
        share_(share),
        slab_(slab),
        lease_(std::move(lease)),
        stacks_(levels.size() + 1),
        fertility_(levels.size(), 1) {}

  void take(const std::vector<std::vector<search::Accelerator::Rows>>& waiting) {
    for (std::size_t depth = 0; depth < levels_.size(); ++depth) {
      std::size_t rows = 0;
      for (const auto& [batch, first] : waiting[depth]) rows += batch->size() - first;
      if (rows == 0) continue;
      const auto held = static_cast<std::int64_t>(rows);
      stacks_[depth].open(*session_, waiting[depth][0].batch->words(),
                          depth == 0 ? held : std::max(held, capacity_after(depth - 1)));
      for (const auto& [batch, first] : waiting[depth]) stacks_[depth].push(*session_, *batch, first, batch->size());
    }
  }

  std::optional<Step> step(Cost cutoff) override {
    Step done;
    const auto work = [&] {
      if (!empty()) done = extend_at(next_depth(), cutoff);
    };
    try {
      if (session_->attempt(insists_, work)) return done;
    } catch (const NoRoom&) {
      // The CPU can search it all the same.
    }
    return std::nullopt;
  }

  bool empty() const override {
    return std::ranges::all_of(stacks_, [](const Stack& stack) { return stack.size == 0; });
  }
  Cost least() const override { return std::ranges::min(stacks_, {}, &Stack::least).least; }

 private:
  std::int64_t capacity_after(std::size_t depth) const { return kSlabsPerStack * slab_ + levels_[depth].size; }

  /// Either way, the stack after it holds less than a slab, and so has room for the children of any one parent.
  std::size_t next_depth() const {
    for (std::size_t depth = levels_.size(); depth-- > 0;) {
      const Stack& stack = stacks_[depth];
      if (stack.size >= slab_ || (stack.size > 0 && (stack.urgent || stack.age >= kSlabsOfPatience * slab_)))
        return depth;
    }
    return std::ranges::find_if(stacks_, [](const Stack& stack) { return stack.size > 0; }) - stacks_.begin();
  }

  Step extend_at(std::size_t depth, Cost cutoff) {
    const Level& level = levels_[depth];
    Stack& in = stacks_[depth];
    Stack& out = stacks_[depth + 1];
    if (!out.buffer) out.open(*session_, level.words(), capacity_after(depth));
    const search::Share share = static_cast<int>(depth) + 1 == share_.depth ? share_ : search::Share();
    ExtendBatch job{
        load(*session_, level), in.columns, 0, in.size, cutoff, share.part, share.parts, false, {}, nullptr};
    const std::int64_t room = out.columns.capacity - out.size;
    std::int64_t rows = std::min(in.size, 2 * slab_);
    // It counts on as many children for each parent as last time. If there are more, it tries again with fewer.
    for (std::int64_t children = room + 1; children > room;) {
      const auto fitting = static_cast<std::int64_t>(0.8 * static_cast<double>(room) / fertility_[depth]);
      rows = std::min(rows, std::max(fitting, room / level.size));
      job.first = in.size - rows;
      children = out.receive(*session_, job);
      fertility_[depth] = std::max(static_cast<double>(children) / static_cast<double>(rows), 0.1);
    }
    out.age += rows;
    out.urgent = out.urgent || (in.size < slab_ && (in.urgent || in.age >= kSlabsOfPatience * slab_));
    in.age = 0;
    if ((in.size -= rows) == 0) in = {};
    Step done{static_cast<double>(rows) * level.work, nullptr};
    if (depth + 1 == levels_.size() && out.size > 0) done.passed = std::make_shared<const Batch>(out.fetch(*session_));
    if (depth + 1 == levels_.size() || out.size == 0) out = {};
    return done;
  }

  std::shared_ptr<Session> session_;
  bool insists_;
  std::span<Level> levels_;
  search::Share share_;
  std::int64_t slab_;
  MemoryBudget::Lease lease_;
  std::vector<Stack> stacks_;
  std::vector<double> fertility_;
};

}  // namespace

void extend_on(Session& session, const search::Extension& job) {
  const auto rows = static_cast<std::int64_t>(job.end - job.begin);
  if (rows == 0) return;
  const FlatLevel& level = load(session, job.level);
  Stack parents;
  Stack children;
  parents.open(session, job.parents.words(), rows);
  children.open(session, 2, rows * level.size);
  parents.push(session, job.parents, job.begin, job.end);
  children.receive(session, {level, parents.columns, 0, rows, job.cutoff, 0, 1, true, {}, nullptr});
  const Batch found = children.fetch(session);
  if (session.failed()) return;
  search::Offers::Offer* offers = job.offers.reserve(found.size());
  for (std::size_t i = 0; i < found.size(); ++i)
    offers[i] = {found.bounds()[i], static_cast<Word>(job.begin + found.column(0)[i]),
                 static_cast<Value>(found.column(1)[i])};
  // The device wrote them in any order, and a seed must give the same run.
  std::ranges::sort(offers, offers + found.size(), {},
                    [](const auto& offer) { return std::pair(offer.parent, offer.value); });
  job.offers.size += found.size();
}

std::unique_ptr<search::RemoteFrontier> search_on(std::shared_ptr<Session> session, bool insists,
                                                  std::span<Level> levels,
                                                  const std::vector<std::vector<search::Accelerator::Rows>>& waiting,
                                                  search::Share share, MemoryBudget& memory) {
  double device_bytes = 0;  // for one assignment in every stack
  for (const Level& level : levels) {
    load(*session, level);
    device_bytes += Batch::bytes_for(level.words());
  }
  const double host_bytes = Batch::bytes_for(levels.back().words());
  const double fitting = std::min(kShareOfDevice * static_cast<double>(session->free_bytes()) / device_bytes,
                                  kShareOfHost * memory.available() / host_bytes);
  const auto slab = static_cast<std::int64_t>(std::min(thresholds.gpu_slab, fitting / kSlabsPerStack));
  // A slab that small would be quicker on the CPU.
  if (slab == 0 || static_cast<double>(slab) < std::min(thresholds.gpu_assignments, thresholds.gpu_slab))
    return nullptr;
  auto frontier = std::make_unique<DeviceFrontier>(
      std::move(session), insists, levels, share, slab,
      memory.take(static_cast<double>(kSlabsPerStack * slab) * host_bytes, "what a search on a GPU gives back"));
  frontier->take(waiting);
  return frontier;
}

}  // namespace mva::core::gpu
