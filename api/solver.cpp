#include "api/access.hpp"
#include "base/text.hpp"
#include "formats/problem_file.hpp"
#include "runtime/following/party_follower.hpp"

namespace mva {
namespace {

constexpr std::string_view kNameOfChanges = "change";

}  // namespace

struct __attribute__((visibility("hidden"))) Solver::Impl {
  explicit Impl(const Options& options) : callbacks(detail::Access::of(options)) {}

  void open_party(const detail::Access::ProblemImpl& problem, core::Job job) {
    if (!problem.loaded_party && problem.has_additions())
      throw InputError("a Solver takes a party's part from its file, or as changes to an empty one");
    const core::Warn& warn = callbacks.caller.warn;
    std::vector<core::Source> sources = core::read_sources(problem.paths, warn);
    const std::string& name = problem.agreement->parties[problem.party].name;
    if (sources.size() == 1) sources.push_back({"party " + name, "party: " + core::json_string(name)});
    party.emplace(std::move(job), std::move(sources), warn);
  }

  void open_whole(const detail::Access::ProblemImpl& problem, core::Job job) {
    const core::Warn& warn = callbacks.caller.warn;
    const auto read = [&](const core::ReadOptions& how) {
      if (problem.sources.empty() || problem.has_additions())
        return core::ChangingProblem(problem.build(warn, core::Stop(), how), warn, how);
      return core::ChangingProblem(problem.sources, warn, core::Stop(), how);
    };
    whole.open(std::move(job), read, warn);
  }

  core::Result answer(core::Transport* transport) {
    const core::Caller& caller = callbacks.caller;
    if (!party) {
      core::Caller own = caller;
      own.started = {};
      return whole.answer(transport != nullptr ? *transport : *core::lone_transport(), std::move(own), [] {});
    }
    party->ask();
    std::optional<core::Result> result =
        transport != nullptr ? party->answer(*transport, caller) : party->next_answer(caller, [] { return false; });
    if (result) return std::move(*result);
    if (transport != nullptr) throw InputError("another party's change was refused; solve again");
    throw RunError("stopped while waiting for the other parties");
  }

  detail::Callbacks callbacks;
  core::Follower whole;
  std::optional<core::PartyFollower> party;
  int changes = 0;
};

Solver::Solver(const Problem& problem, const Options& options) : impl_(std::make_unique<Impl>(options)) {
  const detail::Access::ProblemImpl& own = detail::Access::of(problem);
  core::Job job = impl_->callbacks.job_without_problem(own.paths);
  own.agreement ? impl_->open_party(own, std::move(job)) : impl_->open_whole(own, std::move(job));
}

Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

void Solver::change(const std::string& json) {
  impl_->changes += impl_->changes < INT32_MAX ? 1 : 0;
  const core::Place place{kNameOfChanges, impl_->changes};
  impl_->party ? impl_->party->change(json, place) : impl_->whole.change(json, place);
}

Result Solver::solve() {
  return detail::Access::solve(*this, nullptr);
}

Result detail::Access::solve(Solver& solver, core::Transport* transport) {
  core::Result result = solver.impl_->answer(transport);
  return wrap(std::move(result), solver.impl_->callbacks.take_warnings());
}

}  // namespace mva
