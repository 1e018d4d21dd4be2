cmake_minimum_required(VERSION 3.25)
project(mva_examples LANGUAGES CXX)

# Uses an installed mva, or with -DMVA_GIT=URL builds one from a git repository.
if(MVA_GIT)
  include(FetchContent)
  FetchContent_Declare(mva GIT_REPOSITORY ${MVA_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(mva)
elseif(NOT TARGET mva::mva)
  find_package(mva REQUIRED)
endif()

foreach(example build_and_solve own_local_solver on_communicator)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE mva::mva)
endforeach()
