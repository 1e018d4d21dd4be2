find_package(GTest CONFIG REQUIRED)
find_package(rapidcheck CONFIG REQUIRED)
find_package(Boost CONFIG REQUIRED COMPONENTS context)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

function(mva_test_program name)
  add_executable(${name} ${ARGN})
  target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_definitions(${name} PRIVATE MVA_SOURCE="${PROJECT_SOURCE_DIR}")
  target_link_libraries(${name} PRIVATE fmt::fmt Threads::Threads)
  mva_settings(${name})
  target_compile_options(${name} PRIVATE -O0)  # what takes time is in the libraries
  set_target_properties(${name} PROPERTIES UNITY_BUILD ${MVA_UNITY} UNITY_BUILD_BATCH_SIZE 12)
endfunction()

# What the random tester shares with the other tests. Brute force is worth optimising.
file(GLOB shared CONFIGURE_DEPENDS support/*.cpp)
list(FILTER shared EXCLUDE REGEX "/problems.cpp$")
add_library(mva-test-support STATIC ${shared})
target_include_directories(mva-test-support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(mva-test-support PUBLIC mva_runtime PRIVATE fmt::fmt Threads::Threads)
mva_settings(mva-test-support)
target_compile_options(mva-test-support PRIVATE $<$<CONFIG:Release>:-O1>)
set_target_properties(mva-test-support PROPERTIES UNITY_BUILD ${MVA_UNITY})

file(GLOB sources CONFIGURE_DEPENDS tester/*.cpp)
mva_test_program(mva-tester ${sources})
target_link_libraries(mva-tester PRIVATE mva-test-support)
file(GLOB found CONFIGURE_DEPENDS tester/found/*.yaml)
add_test(NAME TesterFindings COMMAND mva-tester ${found})
add_test(NAME Tester COMMAND mva-tester --cases 10000 --jobs 2)
add_test(NAME TesterOnParties COMMAND mva-tester --parties 1 --cases 400 --jobs 2)
add_test(NAME TesterOnChanges COMMAND mva-tester --changes 1 --cases 600 --jobs 2)
add_test(NAME PlantedErrorsFit COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/tester/plant.py --check)

# gpu/cuda_device.cu on a stand-in for the CUDA runtime, for the tests and as a program of its own.
add_library(mva-stand-in STATIC cuda/layer.cpp cuda/grid.cpp cuda/runtime.cpp)
target_include_directories(mva-stand-in PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} PRIVATE cuda)
target_link_libraries(mva-stand-in PUBLIC mva_gpu PRIVATE Boost::context)
mva_settings(mva-stand-in)
target_compile_options(mva-stand-in PRIVATE -O2)
set_property(SOURCE cuda/layer.cpp PROPERTY COMPILE_OPTIONS -fsanitize-coverage=trace-pc -fno-strict-aliasing)
mva_test_program(mva-agent-on-stand-in cuda/program.cpp $<TARGET_OBJECTS:mva_main>)
target_link_libraries(mva-agent-on-stand-in PRIVATE mva-stand-in mva_cli mva_mpi)

file(GLOB sources CONFIGURE_DEPENDS */*_test.cpp)
mva_test_program(mva-tests ${sources} support/problems.cpp)
target_compile_definitions(mva-tests PRIVATE MVA_CPYTHON="${Python3_EXECUTABLE}")
target_link_libraries(mva-tests PRIVATE mva-test-support mva-stand-in mva_generators mva_api rapidcheck GTest::gmock_main)
foreach(suite Base Tables Search Portfolio Moves Model Formats Generators LocalSolvers Gpu Agents Algorithms Runtime Api)
  add_test(NAME ${suite} COMMAND mva-tests --gtest_filter=${suite}*:*/${suite}* --gtest_brief=1)
  set_tests_properties(${suite} PROPERTIES FAIL_REGULAR_EXPRESSION "\\] 0 tests from" TIMEOUT 600)
endforeach()
add_test(NAME RealGpu COMMAND mva-tests --gtest_filter=*/real)
set_tests_properties(RealGpu PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED")

# The kernels' tests again, with few enough layers that building them under TSan is quick.
mva_test_program(mva-kernel-tests gpu/rig_test.cpp gpu/rows_test.cpp gpu/tables_test.cpp support/fake_device.cpp
  support/components.cpp support/ladder.cpp)
target_link_libraries(mva-kernel-tests PRIVATE mva_gpu GTest::gmock_main)
set_target_properties(mva-kernel-tests PROPERTIES EXCLUDE_FROM_ALL ON EXPORT_COMPILE_COMMANDS OFF)

mva_test_program(mva-big-message runtime/big_message.cpp)
target_link_libraries(mva-big-message PRIVATE mva_mpi)
mva_test_program(mva-frozen-sender runtime/frozen_sender.cpp)
target_link_libraries(mva-frozen-sender PRIVATE mva_mpi)

mva_test_program(mva-misused-mpi runtime/misused_mpi.cpp)
target_link_libraries(mva-misused-mpi PRIVATE mva_api)

# Built here so that warnings and clang-tidy cover them too.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.cpp)
add_library(mva-other-code OBJECT ${examples} fuzz/fuzz.cpp)
target_link_libraries(mva-other-code PRIVATE mva_api mva_formats)
mva_settings(mva-other-code)
target_compile_options(mva-other-code PRIVATE -O0)

file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/system system/test_*.py)
list(TRANSFORM suites REPLACE "^test_(.*)\\.py$" "\\1")
foreach(suite ${suites})
  add_test(NAME system_${suite} COMMAND Python3::Interpreter -B -m unittest -v test_${suite}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/system)
  set_tests_properties(system_${suite} PROPERTIES
    ENVIRONMENT MVA_BUILD=${PROJECT_BINARY_DIR} SKIP_REGULAR_EXPRESSION "OK \\(skipped" TIMEOUT 600)
endforeach()

if(MVA_PYTHON)
  add_test(NAME python COMMAND ${Python_EXECUTABLE} -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(python PROPERTIES ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python TIMEOUT 600)
endif()
