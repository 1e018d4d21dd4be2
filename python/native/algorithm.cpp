// An algorithm whose agents are Python's objects. The rank's working thread holds the GIL for each of their turns, but
// not while a local solver works, which may itself be Python's.
#include "algorithm.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <cmath>

#include "algorithms/own_algorithm.hpp"
#include "api/access.hpp"
#include "base/text.hpp"
#include "gil.hpp"
#include "model/presolved.hpp"
#include "plain_objects.hpp"

namespace mva::python {
namespace {

using core::Value;
using Values = std::vector<std::int64_t>;

nb::handle stopped;  // the exception that ends a turn, which `except Exception` lets through

/// An AgentContext as Python holds it, for however long. Its variables are the subproblem's, without the private ones.
class Context {
 public:
  /// Python can use it only from its turn's thread, and while the turn lasts.
  void open(core::AgentContext* context) {
    std::tie(context_, thread_) = std::pair(context, PyThread_get_thread_ident());
  }
  /// What the runtime threw in this turn, which stands even if the algorithm has caught it.
  std::exception_ptr failure;

  nb::tuple describe() {
    const core::AgentSetup& setup = own().setup();
    nb::list variables;
    for (int at = 0; at < shown_count(); ++at) {
      const core::Variable& variable = variable_at(at);
      variables.append(nb::make_tuple(text_of(variable.name), setup.subproblem.sizes[number_of(at)],
                                      static_cast<int>(variable.owner)));
    }
    const std::span<const Value> earlier =
        setup.earlier.first(setup.earlier.empty() ? 0 : setup.subproblem.interface_count);
    return nb::make_tuple(static_cast<int>(setup.subproblem.agent),
                          std::vector<int>(own().neighbours().begin(), own().neighbours().end()), variables,
                          std::vector(earlier.begin(), earlier.end()), setup.key, setup.iterations());
  }

  nb::str name_of(std::size_t agent) { return text_of(own().setup().skeleton.agents.at(agent)); }

  std::optional<int> agent_named(const std::string& name) {
    const std::vector<std::string>& names = own().setup().skeleton.agents;
    const auto found = std::ranges::find(names, name);
    return found != names.end() ? std::optional(static_cast<int>(found - names.begin())) : std::nullopt;
  }

  /// JSON: the values that presolve has left.
  nb::str labels(int at) {
    const core::AgentSetup& setup = own().setup();
    const auto& by = setup.presolved->by;
    std::vector<std::string> texts;
    for (Value value = 0; value < setup.subproblem.sizes.at(number_of(at)); ++value)
      texts.push_back(variable_at(at).domain->at(by.empty() ? value : by[number_of(at)].old_value[value]).json());
    return text_of("[" + core::join(texts, ",") + "]");
  }

  nb::list functions() { return list_of(own().setup().subproblem.shared); }
  nb::list factors() {
    return list_of(unlocked([](core::AgentContext& context) { return context.factors(); }));
  }

  void send(const std::vector<int>& receivers, int kind, nb::handle object) {
    const std::string content = content_of(object);
    for (const int to : receivers) own().send({kind, core::AgentId(to), content});
  }
  void propose(const Values& values) {
    take(values);
    unlocked([&](core::AgentContext& context) { context.propose(values_); });
  }
  void finish() { own().finish(); }
  void count_checks(std::uint32_t checks) { own().setup().mailbox.checks.add(checks); }

  double row(const Values& values) {
    take(values);
    return in_units(unlocked([&](core::AgentContext& context) { return context.row(values_); }));
  }
  double cost(const Values& values) {
    take(values);
    return in_units(unlocked([&](core::AgentContext& context) { return context.cost(values_); }));
  }
  std::pair<Values, double> respond(const Values& values) {
    take(values);
    const core::Score gain = unlocked([&](core::AgentContext& context) { return context.respond(values_); });
    return {{values_.begin(), values_.begin() + subproblem().interface_count}, in_units(gain)};
  }

 private:
  core::AgentContext& own() const {
    if (context_ == nullptr || thread_ != PyThread_get_thread_ident())
      throw RunError(
          "an agent can do that only in its own start(), round() and handlers, on the thread that calls them");
    return *context_;
  }
  const core::Subproblem& subproblem() const { return own().setup().subproblem; }
  int private_count() const { return subproblem().own_count - subproblem().interface_count; }
  int shown_count() const { return core::count(subproblem().sizes) - private_count(); }
  int number_of(int at) const { return at < subproblem().interface_count ? at : at + private_count(); }
  const core::Variable& variable_at(int at) const {
    return own().setup().skeleton.variables[subproblem().public_ids.at(number_of(at))];
  }

  template <class Work>
  std::invoke_result_t<Work, core::AgentContext&> unlocked(Work&& work) {
    core::AgentContext& context = own();
    try {
      const Unlocked without_gil;
      return work(context);
    } catch (const std::exception&) {
      failure = std::current_exception();
    }
    PyErr_SetNone(stopped.ptr());
    throw nb::python_error();
  }

  void take(const Values& values) {
    const std::vector<int>& sizes = subproblem().sizes;
    values_.resize(sizes.size());
    for (int at = 0; at < core::count(values); ++at) {
      // The package has checked that, but by sizes that an algorithm can write to.
      if (values[at] < 0 || values[at] >= sizes.at(number_of(at))) throw InputError("a value is not in its domain");
      values_[number_of(at)] = static_cast<Value>(values[at]);
    }
  }

  double in_units(core::Score score) const {
    const auto unit = static_cast<double>(core::power_of_ten(own().setup().skeleton.scale.decimals));
    return score.violations > 0 ? INFINITY : static_cast<double>(score.cost) / unit;
  }

  nb::list list_of(const std::vector<core::CostTable>& tables) const {
    nb::list list;
    for (const core::CostTable& table : tables) {
      std::vector<int> scope = table.scope;
      for (int& variable : scope) variable -= variable < subproblem().interface_count ? 0 : private_count();
      std::vector<double> costs;
      for (const core::Cost cost : table.costs) costs.push_back(in_units(core::Score::of(cost)));
      list.append(nb::make_tuple(scope, nb::bytes(costs.data(), costs.size() * sizeof(double))));
    }
    return list;
  }

  core::AgentContext* context_ = nullptr;
  unsigned long thread_ = 0;
  std::vector<Value> values_;
};

class PythonAlgorithm final : public core::OwnAlgorithm {
 public:
  /// `make` takes a Context, and returns what takes that agent's turns.
  explicit PythonAlgorithm(nb::object make) : make_(std::move(make)) {}

  std::unique_ptr<core::OwnAgent> make_agent(core::AgentContext& context) const override;

  /// Ends a turn that goes on after its run has stopped. Returns its agent, and for how long that has been seen.
  std::optional<std::pair<nb::str, double>> hurry() {
    constexpr double kGrace = 0.05;
    if (!turn_ || !turn_->setup.resources.stop.requested()) return std::nullopt;
    if (!turn_->overdue) turn_->overdue.emplace();
    if (turn_->overdue->seconds() > kGrace) PyThreadState_SetAsyncExc(turn_->thread, stopped.ptr());
    return std::pair(text_of(turn_->setup.skeleton.agents[turn_->setup.subproblem.agent]), turn_->overdue->seconds());
  }

 private:
  class Agent;
  struct Turn {
    const core::AgentSetup& setup;
    unsigned long thread;
    std::optional<core::Stopwatch> overdue = {};
  };

  nb::object make_;
  mutable std::weak_ptr<PythonThread> thread_;  // the agents hold it
  mutable std::optional<Turn> turn_;            // the GIL guards it
};

class PythonAlgorithm::Agent final : public core::OwnAgent {
 public:
  Agent(const PythonAlgorithm& algorithm, core::AgentContext& context)
      : algorithm_(algorithm), context_(context), thread_(algorithm.thread_.lock()) {
    if (!thread_) algorithm.thread_ = thread_ = std::make_shared<PythonThread>();
  }
  ~Agent() override {
    const PythonThread::Locked locked(*thread_);
    take_turn_.reset(), held_.reset();
  }

  bool take_turn(std::span<const core::PlainMessage> messages) override {
    const PythonThread::Locked locked(*thread_);
    if (!held_) held_ = nb::cast(Context());
    auto& shown = nb::cast<Context&>(held_);
    shown.open(&context_);
    algorithm_.turn_.emplace(Turn{context_.setup(), thread_->id});
    bool ends_round = false;
    try {
      if (!take_turn_) take_turn_ = algorithm_.make_(held_);
      nb::list inbox;
      for (const auto& [kind, from, content] : messages)
        inbox.append(nb::make_tuple(kind, static_cast<int>(from), object_of(content)));
      ends_round = nb::cast<bool>(take_turn_(inbox));
    } catch (const nb::python_error& error) {
      if (!shown.failure) shown.failure = failure_of(error);
    } catch (const std::exception&) {
      shown.failure = std::current_exception();
    } catch (abi::__forced_unwind&) {
      for (;;) ::pause();  // as in take_gil()
    }
    if (algorithm_.turn_->overdue) PyThreadState_SetAsyncExc(thread_->id, nullptr);
    algorithm_.turn_.reset();
    shown.open(nullptr);
    if (shown.failure) std::rethrow_exception(shown.failure);
    return ends_round;
  }

 private:
  std::exception_ptr failure_of(const nb::python_error& error) const {
    if (error.matches(stopped)) return std::make_exception_ptr(core::Interrupted());
    const nb::object shown = nb::steal(PyObject_ASCII(error.value().ptr()));
    if (!shown) PyErr_Clear();
    return std::make_exception_ptr(
        RunError(algorithm_.name + " raised " + (shown ? nb::str(shown).c_str() : "an exception")));
  }

  const PythonAlgorithm& algorithm_;
  core::AgentContext& context_;
  std::shared_ptr<PythonThread> thread_;
  nb::object held_;  // a Context
  nb::object take_turn_;
};

std::unique_ptr<core::OwnAgent> PythonAlgorithm::make_agent(core::AgentContext& context) const {
  return std::make_unique<Agent>(*this, context);
}

}  // namespace

void bind_algorithm(nb::module_& module, nb::class_<Run>& run) {
  stopped = PyErr_NewException("mva._native.Stopped", PyExc_BaseException, nullptr);
  module.attr("Stopped") = stopped;
  module.attr("MOST_KINDS") = core::OwnAlgorithm::kMostKinds;
  nb::class_<Context>(module, "Context")
      .def("describe", &Context::describe)
      .def("name_of", &Context::name_of)
      .def("agent_named", &Context::agent_named)
      .def("labels", &Context::labels)
      .def("functions", &Context::functions)
      .def("factors", &Context::factors)
      .def("send", &Context::send, nb::arg(), nb::arg(), nb::arg().none())
      .def("propose", &Context::propose)
      .def("finish", &Context::finish)
      .def("count_checks", &Context::count_checks)
      .def("row", &Context::row)
      .def("cost", &Context::cost)
      .def("respond", &Context::respond);
  nb::class_<PythonAlgorithm>(module, "Algorithm")
      .def("__init__",
           [](PythonAlgorithm* self, const std::string& name, std::vector<std::string> kinds, bool in_rounds,
              bool bears_loss, nb::object make) {
             new (self) PythonAlgorithm(std::move(make));
             self->name = std::string(core::OwnAlgorithm::kPrefix) + name;
             self->kinds = std::move(kinds);
             std::tie(self->in_rounds, self->bears_loss) = std::pair(in_rounds, bears_loss);
           })
      .def("hurry", &PythonAlgorithm::hurry);
  run.def("use_algorithm", [](Run& self, const std::shared_ptr<PythonAlgorithm>& algorithm) {
    detail::Access::of(self.options()).algorithm = algorithm;
    self.set("algorithm", algorithm->name, "");
  });
}

}  // namespace mva::python
