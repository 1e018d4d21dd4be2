// Gathers the clauses that keep two tasks apart into cliques, each of which is a resource with a capacity of 1.
//
// Two tasks are joined only if a hard clause forbids them to overlap whenever both are present. A task gets the least
// duration that any clause gives it. So every solution keeps to every clique, however the tasks were guessed.
#pragma once

#include <map>

#include "model/problem.hpp"

namespace mva::core {

class ConflictGraph {
 public:
  /// `numbers_of` lists a variable's.
  ConflictGraph(std::span<const Clause> clauses, const std::function<std::vector<Number>(int)>& numbers_of);

  const std::vector<Task>& tasks() const { return tasks_; }
  /// Whether the cliques say all that this clause says.
  bool covers(int clause) const { return covered_[clause]; }
  /// Maximal cliques among these tasks, such that each clause between two of them is in one.
  std::vector<std::vector<int>> cliques_among(std::span<const int> tasks) const;

 private:
  struct Edge {
    int other;
    bool needed;  // else it only makes cliques larger
    // NOLINTNEXTLINE(modernize-use-nullptr): a false alarm of clang-tidy 14
    auto operator<=>(const Edge&) const = default;
  };

  int task_for(const Task& task);
  void join(int a, int b, bool needed);

  std::vector<Task> tasks_;
  std::map<Task, int> numbers_;  // by the task with a duration of 1
  std::vector<std::vector<Edge>> edges_;
  std::vector<bool> covered_;
};

/// Writes a total for each clique at each time. Returns, by function, whether those say all that it does.
std::vector<bool> expand_cliques(const Problem& problem, Expansion& out);

}  // namespace mva::core
