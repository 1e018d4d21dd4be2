# scripts/fuzz builds this with clang.
cmake_minimum_required(VERSION 3.25)
project(mva_fuzz LANGUAGES CXX)

set(MVA_CUDA OFF CACHE STRING "")
set(MVA_SANITIZE address,undefined CACHE STRING "")
add_compile_options(-fsanitize=fuzzer-no-link -g1 -O1)
set(CMAKE_BUILD_TYPE None)
add_subdirectory(../.. mva EXCLUDE_FROM_ALL)

add_executable(mva-fuzz fuzz.cpp)
target_link_libraries(mva-fuzz PRIVATE mva_formats)
target_link_options(mva-fuzz PRIVATE -fsanitize=fuzzer)
mva_settings(mva-fuzz)
