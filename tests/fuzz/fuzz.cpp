// libFuzzer targets for the parsers that we wrote; MVA_FUZZ chooses one. Refusing an input is fine; nothing else is.
#include <cstdlib>

#include "formats/python/program.hpp"
#include "formats/readers.hpp"
#include "formats/xcsp/formula.hpp"
#include "formats/xcsp/tuples.hpp"
#include "mva/error.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mva::core;
  static const std::string target = std::getenv("MVA_FUZZ");
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  try {
    if (target == "python") {
      const python::Program program(text);
      std::vector<python::Object> slots(program.names().size(), python::Object::of(std::int64_t{-3}));
      program.run(slots).str();
    } else if (target == "formula") {
      xcsp::Formula(text, {"X", "Y"}, {}).evaluate(std::array<std::int64_t, 2>{INT64_MIN, -1});
    } else if (target == "tuples") {
      const xcsp::Tuples tuples = xcsp::parse_tuples(text, std::nullopt, {});
      if (tuples.values.size() != tuples.costs.size() * tuples.arity) std::abort();
    } else {
      read_wcsp(
          {"fuzz", std::string(text)}, [](const std::string& /*warning*/) {}, Stop());
    }
  } catch (const mva::InputError&) {
    return 0;
  } catch (const python::Error&) {
    return 0;
  }
  return 0;
}
