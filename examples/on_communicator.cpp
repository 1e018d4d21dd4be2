// Solves a problem file on the caller's MPI communicator: mpirun -np 2 on_communicator FILE
#include <iostream>
#include <mva/mpi.hpp>

int main(int count, char** words) {
  MPI_Init(&count, &words);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  try {
    const mva::Problem problem = rank == 0 && count > 1 ? mva::Problem::load(words[1]) : mva::Problem();
    const mva::Result result = mva::solve(problem, mva::Options(), MPI_COMM_WORLD);
    std::cout << "rank " + std::to_string(rank) + " has " + std::to_string(result.assignment().size()) +
                     " values of a solution that costs " + std::to_string(result.cost().value_or(-1)) + '\n';
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
}
