#include "experiment.hpp"

#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "api/access.hpp"
#include "formats/experiments/figure.hpp"
#include "formats/experiments/logbook.hpp"
#include "formats/experiments/presentation.hpp"
#include "runtime/experiments/compared_algorithm.hpp"
#include "runtime/experiments/entry_recorder.hpp"

namespace mva::python {
namespace {

using core::Entry;
using core::RunComparison;
using Row = std::vector<std::string>;

template <class Show>
nb::str shown(const std::vector<Row>& rows, const Show& show) {
  std::vector<Entry> entries;
  std::ranges::transform(rows, std::back_inserter(entries), Entry::of);
  return text_of(show(RunComparison(entries)));
}

void bind_logbook(nb::module_& module) {
  nb::class_<core::Logbook>(module, "Logbook")
      .def("__init__",
           [](core::Logbook* self, const nb::bytes& path, nb::list warnings) {
             new (self)
                 core::Logbook(string_of(path), [&](const std::string& text) { warnings.append(text_of(text)); });
           })
      .def("find",
           [](const core::Logbook& self, const Row& run) {
             const Entry* entry = self.find(Entry::of(run));
             return texts_of(entry != nullptr ? entry->cells() : Row());
           })
      .def("add", [](core::Logbook& self, const Row& row) { self.add(Entry::of(row)); });
}

void bind_presentation(nb::module_& module) {
  module.attr("EFFORTS") = Row(core::kEfforts.begin(), core::kEfforts.end());
  module.def("means_as_json", [](const std::vector<Row>& rows) { return shown(rows, core::means_as_json); });
  module.def("means_as_text", [](const std::vector<Row>& rows) { return shown(rows, core::means_as_text); });
  module.def("experiment_page", [](const std::vector<Row>& rows) { return shown(rows, core::experiment_page); });
  module.def("draw_figure", [](const std::vector<Row>& rows, int effort, bool as_distance) {
    return shown(rows, [&](const RunComparison& all) {
      return core::draw_figure(all, static_cast<core::Effort>(effort), as_distance);
    });
  });
}

}  // namespace

void bind_experiment(nb::module_& module, nb::class_<Run>& run) {
  module.attr("COLUMNS") = Entry::columns();
  module.def("is_numeric", [](const std::string& column) { return Entry::is_numeric(column); });
  module.def("is_output", [](const std::string& key) { return core::is_output(key); });
  module.def("read_compared", [](const std::string& text) {
    nb::dict options;
    for (const core::Setting& setting : core::read_compared(text, "algorithms: ").settings)
      options[text_of(setting.key)] = text_of(setting.value);
    return options;
  });
  module.def("failed_row", [](const Row& own, const nb::bytes& error) {
    return texts_of(core::failed_entry(Entry::of(own), string_of(error)).cells());
  });
  nb::class_<core::EntryRecorder>(module, "Recorder")
      .def(nb::init<>())
      .def("row", [](core::EntryRecorder& self, const Row& own, const Result& result) {
        return texts_of(self.entry(Entry::of(own), detail::Access::of(result), 0).cells());
      });
  run.def("record", [](Run& self, const std::shared_ptr<core::EntryRecorder>& recorder) {
    detail::Access::of(self.options()).recorder = [recorder](const core::Moment& moment, const core::CostScale& scale) {
      recorder->note(moment, scale);
    };
  });
  bind_logbook(module);
  bind_presentation(module);
}

}  // namespace mva::python
