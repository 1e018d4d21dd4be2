#pragma once

#include <gmock/gmock.h>

#include "formats/problem_file.hpp"
#include "runtime/run.hpp"
#include "support/components.hpp"

namespace mva::core::test {

/// A small random problem in a form of its own, priced and solved without any of the product's code.
struct Specimen {
  struct Table {
    std::vector<int> scope;
    std::map<std::vector<int>, std::int64_t> allowed;
  };

  /// It may maximise, have negative and huge costs, equalities, wide functions, several islands, and agents with no
  /// variables, no private variables or no neighbours.
  explicit Specimen(std::uint64_t seed);
  std::string xcsp() const;
  std::optional<std::int64_t> cost_of(const std::vector<int>& values) const;
  std::optional<std::int64_t> optimum() const;
  /// Checks that the result is true to itself and claims no more than is so; with `proven`, that it is a proof.
  void check(const Result& result, bool proven) const;

  bool maximise;
  int agents;
  std::vector<int> sizes;
  std::vector<int> owners;
  std::vector<Table> tables;
};

Problem parse(const std::string& text, const std::string& name = "test", std::vector<std::string>* warnings = nullptr);
Problem paper_example();
/// By brute force, in the file's terms, or "infeasible".
std::string optimum_of(const Problem& problem);

/// `settings` is like "algorithm=afb a0:table=eager".
Caller caller_for(Problem problem, const std::string& settings);
/// With several ranks, they are threads joined by queues of bytes.
Result run_on(int ranks, const Caller& caller);
inline Result solved(Problem problem, const std::string& settings = "", int ranks = 1) {
  return run_on(ranks, caller_for(std::move(problem), settings));
}
std::string cost_in(const Result& result);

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
