// Prints what the library says of communicators that it cannot use.
#include <iostream>

#include "mva/mpi.hpp"

int main() {
  const auto attempt = [](MPI_Comm communicator) {
    try {
      mva::Problem problem;
      problem.add_variable("x", {0, 1}, "a");
      mva::solve(problem, mva::Options(), communicator);
      std::cout << "solved\n";
    } catch (const mva::InputError& error) {
      std::cout << error.what() << "\n";
    }
  };
  attempt(MPI_COMM_WORLD);
  MPI_Init(nullptr, nullptr);
  attempt(MPI_COMM_NULL);
  attempt(MPI_Comm());
  attempt(MPI_COMM_WORLD);
  MPI_Finalize();
  attempt(MPI_COMM_WORLD);
}
