#include "base/text.hpp"
#include "formats/python/builtins.hpp"
#include "formats/python/program.hpp"
#include "support/problems.hpp"

namespace mva::core::test {

// python_answers.py writes the table, by asking Python.
TEST(FormatsPython, AgreesWithPythonsOwnAnswers) {
  const Source table = Source::read(MVA_SOURCE "/tests/formats/python_answers.tsv", nullptr);
  const std::vector<std::string_view> lines = split(trim(table.text), '\n');
  ASSERT_GT(lines.size(), 300);
  for (const std::string_view line : lines) {
    std::string source(split(line, '\t')[0]);
    std::replace(source.begin(), source.end(), '$', '\n');
    std::string answer = "error";
    try {
      const python::Program program(source);
      std::vector<python::Object> slots;
      for (const python::Name& name : program.names())
        slots.push_back(python::predefined(name.text).value_or(python::Object()));
      const python::Object result = program.run(slots);
      answer = result.type_name() + " " + result.str();
    } catch (const python::Error& error) {
      EXPECT_STRNE(error.what(), "");
    }
    EXPECT_EQ(answer, split(line, '\t')[1]) << source;
  }
}

}  // namespace mva::core::test
