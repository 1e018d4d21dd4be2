// libFuzzer targets for the parsers that we wrote; MVA_FUZZ chooses one. Refusing an input is fine; nothing else is.
#include <cstdlib>

#include "formats/problem_file.hpp"
#include "formats/python/builtins.hpp"
#include "formats/python/program.hpp"
#include "formats/python/tracer.hpp"
#include "formats/xcsp/formula.hpp"
#include "formats/xcsp/tuples.hpp"
#include "mva/error.hpp"

namespace mva::core {

static python::Object some_variable(python::Tracer& tracer, int number) {
  return tracer.variable(number, {python::Object::of(-3), python::Object::of(0), python::Object::of(2)});
}

static void run_and_trace(const python::Program& program) {
  const Stop stop;
  python::Tracer tracer(python::Floats::checked, stop, 1e9);
  std::vector<python::Object> plain;
  std::vector<python::Object> traced;
  for (const python::Name& name : program.names()) {
    const auto known = name.inner ? python::Object() : python::predefined(name.text);
    plain.push_back(known.value_or(python::Object::of(-3)));
    traced.push_back(known ? *known : some_variable(tracer, count(traced)));
  }
  program.run(plain).str();
  tracer.terms_of(program.run(traced, stop, &tracer));
}

/// What follows an @ is a UAI file's evidence.
static void read_file(const std::string& extension, Source source) {
  std::vector<Source> sources{std::move(source)};
  if (const std::size_t at = sources[0].text.find('@'); extension == "uai" && at != std::string::npos) {
    sources.push_back({"evidence", sources[0].text.substr(at + 1)});
    sources[0].text.resize(at);
  }
  read_problem(
      sources, [](const std::string& /*warning*/) {}, Stop());
}

}  // namespace mva::core

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mva::core;
  static const std::string target = std::getenv("MVA_FUZZ");
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  try {
    if (target == "python") {
      const python::Program program(text);
      run_and_trace(program);
    } else if (target == "formula") {
      const Stop stop;
      ProblemBuilder builder([](const std::string& /*warning*/) {}, stop);
      const xcsp::Formula formula(text, {{"X", 0}, {"Y", 1}}, {}, &builder);
      formula.cost(std::array<std::int64_t, 2>{INT64_MIN, -1});
      python::Tracer tracer(python::Floats::checked, stop, 1e9);
      tracer.terms_of(formula.trace(tracer, std::array{some_variable(tracer, 0), some_variable(tracer, 1)}));
    } else if (target == "tuples") {
      const xcsp::Tuples tuples = xcsp::parse_tuples(text, std::nullopt, {});
      if (tuples.values.size() != tuples.costs.size() * tuples.arity) std::abort();
    } else {
      read_file(target, {"fuzz." + target, std::string(text)});
    }
  } catch (const mva::InputError&) {
    return 0;
  } catch (const python::Error&) {
    return 0;
  } catch (const python::Opaque&) {
    return 0;
  } catch (const python::PastMemory&) {
    return 0;
  } catch (const python::OrderMatters&) {
    return 0;
  }
  return 0;
}
