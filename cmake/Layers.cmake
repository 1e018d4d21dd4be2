# Settings for everything that this project compiles.
function(mva_settings target)
  target_compile_features(${target} PRIVATE cxx_std_20)
  set_target_properties(${target} PROPERTIES
    CXX_EXTENSIONS OFF CUDA_STANDARD 17 POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden CUDA_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  # No fused multiply-add: Python's sums and the samplers' weights must come out the same on every machine.
  set(flags -Wall -Wextra -Wshadow -ffp-contract=off)
  if(MVA_WERROR)
    list(APPEND flags -Werror)
    target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CUDA>:--Werror=all-warnings>)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    list(APPEND flags -Wno-restrict)  # GCC bug 105651: a false alarm inside std::string
  endif()
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    list(APPEND flags -O2)  # a parent project that chose no build type still gets a usable solver
  endif()
  if(MVA_SANITIZE)
    list(APPEND flags -fsanitize=${MVA_SANITIZE} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC -fsanitize=${MVA_SANITIZE})
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
endfunction()

# One source folder as one library. Its headers are reached through a folder of its own, so including a layer that is
# not among USES fails to compile.
function(mva_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "SHARED" "" "USES;PRIVATE;EXCEPT")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${name}/*.cpp)
  list(REMOVE_ITEM sources ${layer_EXCEPT} "")
  if(layer_SHARED)
    add_library(mva_${name} SHARED ${sources})
    set(reach PRIVATE)
  else()
    add_library(mva_${name} STATIC ${sources})
    set(reach PUBLIC)
  endif()
  set(door ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${door})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${name} ${door}/${name} SYMBOLIC)
  target_include_directories(mva_${name} ${reach} ${door})
  list(TRANSFORM layer_USES PREPEND mva_)
  target_link_libraries(mva_${name} PUBLIC ${layer_USES} PRIVATE fmt::fmt ${layer_PRIVATE})
  mva_settings(mva_${name})
endfunction()
