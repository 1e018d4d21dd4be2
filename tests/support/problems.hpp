#pragma once

#include <gmock/gmock.h>

#include "formats/problem_file.hpp"
#include "runtime/run.hpp"
#include "support/components.hpp"
#include "support/specimen.hpp"
#include "support/wires.hpp"

namespace mva::core::test {

/// Checks that the result is true to itself and claims no more than is so; with `proven`, that it is a proof.
void check(const Specimen& specimen, const Result& result, bool proven);

Problem parse(const std::string& text, const std::string& name = "test", std::vector<std::string>* warnings = nullptr);
Problem paper_example();
/// By brute force, in the file's terms, or "infeasible".
std::string optimum_of(const Problem& problem);

/// `settings` is like "algorithm=afb a0:table=eager".
Caller caller_for(Problem problem, const std::string& settings);
inline Result solved(Problem problem, const std::string& settings = "", int ranks = 1) {
  return run_on(ranks, caller_for(std::move(problem), settings));
}
std::string cost_in(const Result& result);
/// The cost that each rank gives, or what it throws.
std::vector<std::string> outcomes_on(Wires& wires, int ranks, const Caller& caller);

template <class Error = InputError, class Action>
std::string error_of(Action&& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

using ::testing::HasSubstr;

}  // namespace mva::core::test
