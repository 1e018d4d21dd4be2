#include "gpu/offloader.hpp"

#include <algorithm>

#include "gpu/batches.hpp"
#include "gpu/rows.hpp"
#include "gpu/tables.hpp"

namespace mva::core::gpu {

bool helps(const std::string& solver) {
  return solver == "auto" || solver == "dfbnb" || solver == "gibbs" || solver == "elimination";
}

Offloader::Offloader(Binding& binding, std::string wanted, Resources& rank)
    : resources(&rank), binding_(binding), wanted_(std::move(wanted)) {
  if (wanted_ == "cpu") return;
  resources.table_accelerator = this;
  resources.search_accelerator = this;
}

std::shared_ptr<Session> Offloader::session() {
  std::shared_ptr<Session> own = binding_.session_for(wanted_);
  return own && own->failed() && !insists() ? nullptr : own;
}

std::optional<std::string> Offloader::used() const {
  return used_ ? std::optional(binding_.session_for(wanted_)->info().name) : std::nullopt;
}

bool Offloader::is_worth(double work) {
  return (insists() || binding_.has_earned_a_start(work / resources.threads.count())) && session();
}

bool Offloader::attempt(bool must_fit, const std::function<void(Session&)>& work) {
  const std::shared_ptr<Session> own = session();
  if (!own) return false;
  try {
    if (!own->attempt(insists(), [&] { work(*own); })) return false;
  } catch (const NoRoom& refusal) {
    if (must_fit) throw RunError(std::string(refusal.what()) + "; use device: auto, or a GPU with more memory");
    return false;
  }
  return used_ = true;
}

std::unique_ptr<RowSolver> Offloader::make_solver(const SolverRequest& request) {
  const SolverChoice& choice = request.choice;
  const bool always = insists() && request.settings.name != "auto";
  const bool has_kernel = choice.name == "gibbs" || choice.name == "dfbnb";
  // Whole tables that a CPU fills in a moment are not worth a look at the driver.
  const bool large = choice.work >= (insists() ? thresholds.work_worth_a_launch : thresholds.work_worth_cuda / 64);
  if (wanted_ == "cpu" || !has_kernel || !(always || large)) return make_cpu_solver(request);
  if (choice.name == "gibbs") return make_gibbs(request, *this, always);
  // The pruner skips most rows of a large search, one after another, which a GPU cannot make up for.
  if (!always && prunes_rows(request)) return make_cpu_solver(request);
  return make_dfbnb(request, *this, always);
}

bool Offloader::combine(const TableSum& sum) {
  constexpr double kPerByte = 0.1;  // nanoseconds on a CPU, for each byte of lanes that is added
  const double work = kPerByte * entry_count(sum.result.shape()) * sum.eliminated.classes * count(sum.terms) *
                      static_cast<double>(lane_bytes(sum.result.ceiling()));
  return is_worth(work) &&
         attempt(false, [&](Session& own) { combine_on(own.shared_from_this(), sum, resources.stop); });
}

bool Offloader::extend(const search::Extension& job) {
  return attempt(false, [&](Session& own) { extend_on(own, job); });
}

std::unique_ptr<search::RemoteFrontier> Offloader::take_over(std::span<search::Level> levels,
                                                             const std::vector<std::vector<Rows>>& waiting,
                                                             search::Share share) {
  std::unique_ptr<search::RemoteFrontier> frontier;
  const auto work = [&](Session& own) {
    frontier = search_on(own.shared_from_this(), insists(), levels, waiting, share, resources.memory);
  };
  return attempt(false, work) ? std::move(frontier) : nullptr;
}

}  // namespace mva::core::gpu
