// mva._native: the C++ API, name for name. What makes it feel like Python is written in Python.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>

#include "algorithm.hpp"
#include "api/binding.hpp"
#include "experiment.hpp"
#include "gil.hpp"
#include "run.hpp"
#include "text.hpp"

namespace mva::python {
namespace {

using Costs = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Names = std::vector<std::string>;
using Terms = std::vector<std::tuple<std::string, std::int64_t, std::optional<std::int64_t>>>;
using Tasks = std::vector<
    std::tuple<Task::Operand, Task::Operand, Task::Operand, std::string, std::optional<std::int64_t>, std::string>>;

/// Whoever reads the problem without the GIL holds a copy of the pointer.
struct Model {
  explicit Model(Problem own) : problem(std::make_shared<Problem>(std::move(own))) {}

  Problem& change() const {
    if (problem.use_count() > 1) throw RunError("the problem cannot be changed while it is being solved or saved");
    return *problem;
  }

  std::shared_ptr<Problem> problem;
};

std::vector<Term> terms_of(const Terms& tuples) {
  std::vector<Term> terms;
  for (const auto& [variable, weight, when] : tuples) terms.push_back({variable, weight, when});
  return terms;
}

std::vector<Task> tasks_of(const Tasks& tuples) {
  std::vector<Task> tasks;
  for (const auto& own : tuples) tasks.push_back(std::apply([](const auto&... parts) { return Task{parts...}; }, own));
  return tasks;
}

nb::list list_of(const std::vector<LocalFunction>& functions) {
  nb::list list;
  for (const auto& [scope, costs] : functions) list.append(nb::make_tuple(scope, costs));
  return list;
}

nb::list list_of(const std::vector<LocalRules::Comparison>& comparisons) {
  nb::list list;
  for (const auto& [x, gap, relation, y] : comparisons)
    list.append(nb::make_tuple(x, gap, static_cast<int>(relation), y));
  return list;
}

nb::tuple tuple_of(const LocalRules& rules) {
  nb::list clauses;
  for (const auto& [comparisons, cost] : rules.clauses) clauses.append(nb::make_tuple(list_of(comparisons), cost));
  nb::list resources;
  for (const LocalRules::Resource& resource : rules.resources) {
    nb::list tasks;
    for (const auto& [start, offset, duration, demand, conditions] : resource.tasks)
      tasks.append(nb::make_tuple(start, offset, duration, demand, list_of(conditions)));
    resources.append(nb::make_tuple(tasks, resource.capacity));
  }
  nb::list sums;
  for (const auto& [variable, constant, terms, firsts] : rules.sums)
    sums.append(nb::make_tuple(variable, constant, list_of(terms), firsts));
  return nb::make_tuple(rules.numbers, clauses, resources, sums);
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_SetObject(PyExc_ValueError, text_of(error.what()).ptr());
  } catch (const RunError& error) {
    PyErr_SetObject(PyExc_RuntimeError, text_of(error.what()).ptr());
  }
}

void bind_problem(nb::module_& module) {
  nb::class_<Model>(module, "Problem")
      .def("__init__",
           [](Model* self, bool maximise) {
             new (self) Model(Problem(maximise ? Objective::maximise : Objective::minimise));
           })
      .def("add_variable", [](Model& self, const std::string& name, const std::vector<std::int64_t>& values,
                              const std::string& owner) { self.change().add_variable(name, values, owner); })
      .def("add_symbolic_variable",
           [](Model& self, const std::string& name, const nb::list& values, const std::string& owner) {
             std::vector<Symbol> symbols;
             for (const nb::handle value : values)
               symbols.push_back(PyBool_Check(value.ptr()) ? Symbol(nb::cast<bool>(value)) : nb::cast<Symbol>(value));
             self.change().add_symbolic_variable(name, symbols, owner);
           })
      .def("add_table",
           [](Model& self, const Names& scope, const Costs& costs) {
             self.change().add_table(scope, {costs.data(), costs.data() + costs.size()});
           })
      .def("add_bounded_sum", [](Model& self, const Terms& terms, std::int64_t least,
                                 std::int64_t most) { self.change().add_sum(terms_of(terms), least, most); })
      .def("add_priced_sum",
           [](Model& self, const Terms& terms, const std::function<double(std::int64_t)>& cost) {
             Problem& problem = self.change();
             const std::shared_ptr<Problem> held = self.problem;  // other threads run while `cost` does
             problem.add_sum(terms_of(terms), cost);
           })
      .def("add_no_overlap", [](Model& self, const Tasks& tasks) { self.change().add_no_overlap(tasks_of(tasks)); })
      .def("add_cumulative", [](Model& self, const Tasks& tasks,
                                std::int64_t capacity) { self.change().add_cumulative(tasks_of(tasks), capacity); })
      .def("add_contribution",
           [](Model& self, const std::string& total, const Names& scope, const std::vector<double>& amounts) {
             self.change().add_contribution(total, scope, amounts);
           })
      .def("name_last", [](Model& self, const std::string& name) { self.change().name_last(name); })
      .def("maximises", [](const Model& self) { return detail::maximises(*self.problem); })
      .def("loaded_variables", [](const Model& self) { return texts_of(detail::loaded_variables(*self.problem)); })
      .def("loaded_values",
           [](const Model& self, std::size_t at) { return text_of(detail::loaded_values(*self.problem, at)); })
      .def("save", [](Model& self, const nb::bytes& path) {
        return texts_of([held = self.problem, file = string_of(path)] {
          const Unlocked unlocked;
          return held->save(file);
        }());
      });
  module.def("load", [](const std::vector<nb::bytes>& paths) {
    Names files;
    std::ranges::transform(paths, std::back_inserter(files), string_of);
    const Unlocked unlocked;
    return Model(Problem::load_all(files));
  });
  module.def("party", [](const nb::bytes& agreement, const std::string& name) {
    return Model(Problem::party(string_of(agreement), name));
  });
  module.def("load_party", [](const nb::bytes& agreement, const nb::bytes& path) {
    const Names files{string_of(agreement), string_of(path)};
    const Unlocked unlocked;
    return Model(Problem::load_party(files[0], files[1]));
  });
  module.def("generate",
             [](const std::string& kind, const std::map<std::string, double>& parameters, std::uint64_t seed) {
               const Unlocked unlocked;
               return Model(Problem::generate(kind, parameters, seed));
             });
  module.def("find_flaw", [](const Costs& costs, double unbounded) -> std::optional<std::size_t> {
    const double* end = costs.data() + costs.size();
    const double* flaw = std::find_if(costs.data(), end, [&](double x) { return std::isnan(x) || x == unbounded; });
    return flaw == end ? std::nullopt : std::optional<std::size_t>(flaw - costs.data());
  });
}

void bind_result(nb::module_& module) {
  nb::class_<Result>(module, "Result")
      .def("json", [](const Result& self) { return text_of(self.json()); })
      .def("report", [](const Result& self) { return text_of(self.report()); })
      .def("warnings", [](const Result& self) { return texts_of(self.warnings()); })
      .def("history", [](const Result& self) {
        nb::list rows;
        for (const Milestone& row : self.history()) rows.append(nb::make_tuple(row.seconds, row.cost, row.bound));
        return rows;
      });
}

void bind_run(nb::module_& module) {
  nb::class_<Question>(module, "Question")
      .def("solver", [](const Question& self) { return self.solver; })
      .def("sizes", [](const Question& self) { return self.problem.domain_sizes; })
      .def("functions", [](const Question& self) { return list_of(self.problem.functions); })
      .def("rules", [](const Question& self) { return tuple_of(self.problem.rules); })
      .def("should_stop", &Question::should_stop)
      .def("answer", &Question::answer)
      .def("fail", [](Question& self, const nb::bytes& error) { self.fail(string_of(error)); });
  nb::class_<Run> run(module, "Run");
  bind_algorithm(module, run);
  bind_experiment(module, run);
  run.def(nb::init<>())
      .def("set", [](Run& self, const std::string& key, const nb::bytes& value,
                     const std::string& agent) { self.set(key, string_of(value), agent); })
      .def("warm_start", &Run::warm_start)
      .def("use_local_solver", &Run::use_local_solver)
      .def("start", [](Run& self, const Model& model, std::optional<int> handle) { self.start(model.problem, handle); })
      .def("open",
           [](Run& self, const Model& model) {
             const std::shared_ptr<Problem> held = model.problem;
             const Unlocked unlocked;
             self.open(*held);
           })
      .def("change",
           [](Run& self, const nb::bytes& json) {
             const std::string text = string_of(json);
             const Unlocked unlocked;
             self.change(text);
           })
      .def("start_answer", [](Run& self, std::optional<int> handle) { self.start_answer(handle); })
      .def("abandon", [](nb::handle self) { self.inc_ref(); })  // its destructor would wait for its thread
      .def("cancel", &Run::cancel)
      .def("wait", &Run::wait, nb::call_guard<Unlocked>())
      .def("is_over", &Run::is_over)
      .def("take_progress", &Run::take_progress)
      .def("take_questions", &Run::take_questions)
      .def("best", &Run::best)
      .def("result", &Run::result);
}

}  // namespace
}  // namespace mva::python

NB_MODULE(_native, module) {
  using namespace mva;
  nb::set_leak_warnings(false);  // a daemon thread's objects are never freed
  nb::register_exception_translator(python::translate);
  const detail::Facts facts = detail::facts();
  module.attr("VERSION") = facts.version;
  module.attr("OPTIONS") = facts.options;
  module.attr("PARAMETERS") = facts.parameters;
  module.attr("PATH_OPTIONS") = facts.path_options;
  module.attr("MOST_VALUES") = facts.most_values;
  module.attr("MOST_ENTRIES") = facts.most_entries;
  module.attr("FORBIDDEN") = LocalProblem::kForbidden;
  module.def("load_mpi", &detail::load_mpi);
  python::bind_problem(module);
  python::bind_result(module);
  python::bind_run(module);
}
