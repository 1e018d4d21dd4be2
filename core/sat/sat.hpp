// CaDiCaL, and the gates that our encodings need. A literal is a number, and its negative is its negation.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

namespace mva::core {

class Sat {
 public:
  static constexpr int kTrue = 1;
  static constexpr int kFalse = -1;

  Sat();
  ~Sat();

  /// Returns the first of so many new variables.
  int add_variables(int variables = 1);
  void add(std::span<const int> clause);
  void add(std::initializer_list<int> clause) { add(std::span(clause.begin(), clause.size())); }
  /// Literals that are true exactly if both are, or one, or just one.
  int both(int a, int b);
  int either(int a, int b) { return -both(-a, -b); }
  int differ(int a, int b);

  enum class Answer { unknown, satisfiable, unsatisfiable };
  /// It keeps what it has learnt.
  Answer solve(std::span<const int> assumed, const std::function<bool()>& goes_on);
  Answer solve(int assumed, const std::function<bool()>& goes_on) { return solve({&assumed, 1}, goes_on); }
  /// For the next solve() only.
  void limit_conflicts(int most);
  /// After `unsatisfiable`: whether the refutation used this assumption.
  bool has_failed(int assumed) const;
  /// After `satisfiable`.
  bool is_true(int literal) const;

 private:
  struct Library;
  std::unique_ptr<Library> library_;
  int variables_ = 0;
};

}  // namespace mva::core
