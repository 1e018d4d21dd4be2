// What DFBnB and Gibbs share on a device.
//
// One component seldom has enough rows to fill a GPU. So a launch also takes guests: the rows of the small tables of
// other components and agents of this rank, which those will most likely be asked for. A guest's answer is kept until
// then. That changes no cost: Gibbs' answer depends only on its row, and DFBnB keeps only what it has proven, without a
// cutoff.
#pragma once

#include <map>

#include "gpu/kernels/launch.hpp"
#include "gpu/offloader.hpp"
#include "local_solvers/choice.hpp"
#include "local_solvers/flat_tables.hpp"

namespace mva::core::gpu {

/// `request` must be for that solver. Unless `always`, the CPU takes the batches that are too small to repay a launch.
std::unique_ptr<RowSolver> make_dfbnb(const SolverRequest& request, Offloader& offloader, bool always);
std::unique_ptr<RowSolver> make_gibbs(const SolverRequest& request, Offloader& offloader, bool always);

/// Uploads the tables, and says where they are.
Buffer upload(Session& session, const FlatTables& flat, Image& image);

/// Launches slices, each short enough for a time limit and a display watchdog, until `slice` returns true. It is given
/// the steps so far and those to take, and must wait for them. Returns false if it was stopped.
bool run_slices(const Stop& stop, const std::function<bool(std::int64_t done, std::int64_t steps)>& slice);

/// Gives a job the next `blocks` blocks.
void add_places(std::vector<Place>& places, int job, std::size_t blocks);

/// A row solver, as the others on its device see it.
class RowSource {
 public:
  using Boundary = std::vector<Value>;

  RowSource(const SolverRequest& request, Offloader& offloader, bool always);
  RowSource(const RowSource&) = delete;
  virtual ~RowSource() = default;

 protected:
  /// These two begin and end the time in which others may call; for the most derived class.
  void enlist();
  void withdraw();

  /// Calls `on_device` within Session::attempt, if the rows are worth it. Returns whether it finished.
  bool offload(std::size_t rows, const std::function<void(Session&)>& on_device);
  int spare_rows_for(int threads_per_row) const;
  /// Calls `launch` for consecutive runs of rows that fit, halving them while it throws NoRoom. It is given the first,
  /// how many, and the bytes that are left for guests.
  static void in_chunks(Session& session, std::size_t rows, std::size_t bytes_per_row,
                        const std::function<void(std::size_t, std::size_t, std::size_t)>& launch);

  // The rest is under the session's lock.
  Boundary boundary_of(const Row& row) const { return {row.values.begin(), row.values.begin() + boundary_}; }
  static std::vector<Value> joined(const std::vector<Boundary>& rows);
  /// The next rows of its table that nobody has asked for.
  std::vector<Boundary> next_guests(std::size_t most);
  /// All of its kind that still have guests to give, itself included.
  template <class Kind>
  std::vector<Kind*> lenders(Session& session) {
    std::vector<Kind*> found;
    for (auto source = session.sources.begin(); source != session.sources.end();) {
      RowSource* other = *source;
      other->listed_ = other->guests_left_ > 0;
      source = other->listed_ ? std::next(source) : session.sources.erase(source);
      if (auto* same = dynamic_cast<Kind*>(other); same != nullptr && other->listed_) found.push_back(same);
    }
    return found;
  }
  /// Notes that this row has been asked for, and gives what was found for it as a guest, once.
  std::optional<std::vector<Value>> claim(const Boundary& boundary);
  void keep(const Boundary& boundary, std::span<const Value> answer);

 private:
  Offloader& offloader_;
  MemoryBudget& memory_;
  const SolverChoice& choice_;
  bool always_;
  int boundary_;
  std::size_t answer_bytes_;
  std::shared_ptr<Session> session_;  // from when it is listed
  std::list<RowSource*>::iterator place_;
  bool listed_ = false;
  std::size_t guests_left_ = 0;
  std::vector<Value> next_guest_;                 // by axis of the table
  std::map<Boundary, std::vector<Value>> known_;  // empty: it has been asked for
  MemoryBudget::Lease lease_;
};

}  // namespace mva::core::gpu
