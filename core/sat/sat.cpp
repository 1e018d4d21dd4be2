#include "sat/sat.hpp"

#include <algorithm>
#include <cadical.hpp>

namespace mva::core {

struct Sat::Library final : CaDiCaL::Terminator {
  bool terminate() override { return !(*goes_on)(); }

  CaDiCaL::Solver solver;
  const std::function<bool()>* goes_on = nullptr;
};

Sat::Sat() : library_(std::make_unique<Library>()) {
  CaDiCaL::Solver& solver = library_->solver;
  solver.set("quiet", 1);
  solver.set("phase", 0);  // early times and low sums first
  solver.set("lucky", 0);  // it would be tried again at every turn
  solver.set("elim", 0);   // later bounds would bring the variables back
  // Its long runs without restarts suit satisfiable problems, which the other engines solve.
  solver.set("stabilize", 0);
  solver.add(add_variables());
  solver.add(0);
}

Sat::~Sat() = default;

int Sat::add_variables(int variables) {
  return (variables_ += variables) - variables + 1;
}

void Sat::add(std::span<const int> clause) {
  if (std::ranges::find(clause, kTrue) != clause.end()) return;
  for (const int literal : clause) {
    if (literal != kFalse) library_->solver.add(literal);
  }
  library_->solver.add(0);
}

int Sat::both(int a, int b) {
  if (a == kFalse || b == kFalse) return kFalse;
  if (a == kTrue || b == kTrue) return a == kTrue ? b : a;
  const int result = add_variables();
  add({-result, a});
  add({-result, b});
  add({result, -a, -b});
  return result;
}

int Sat::differ(int a, int b) {
  const int result = add_variables();
  add({-result, a, b});
  add({-result, -a, -b});
  add({result, -a, b});
  add({result, a, -b});
  return result;
}

Sat::Answer Sat::solve(std::span<const int> assumed, const std::function<bool()>& goes_on) {
  constexpr int kSatisfiable = 10;
  CaDiCaL::Solver& solver = library_->solver;
  solver.reserve(variables_);
  library_->goes_on = &goes_on;
  solver.connect_terminator(library_.get());
  for (const int literal : assumed) {
    if (literal != kTrue) solver.assume(literal);
  }
  const int answer = solver.solve();
  solver.disconnect_terminator();
  return answer == 0 ? Answer::unknown : answer == kSatisfiable ? Answer::satisfiable : Answer::unsatisfiable;
}

void Sat::limit_conflicts(int most) {
  library_->solver.limit("conflicts", most);
}

bool Sat::has_failed(int assumed) const {
  return library_->solver.failed(assumed);
}

bool Sat::is_true(int literal) const {
  return (library_->solver.val(std::abs(literal)) > 0) == (literal > 0);
}

}  // namespace mva::core
