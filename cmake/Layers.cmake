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
  target_link_options(${target} PRIVATE LINKER:--as-needed)
  if(MVA_SANITIZE)
    list(APPEND flags -fsanitize=${MVA_SANITIZE} -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC -fsanitize=${MVA_SANITIZE})
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
endfunction()

# One source folder as one library. Its headers are reached through a folder of its own, so including a layer that is
# not among USES fails to compile. LEVEL lowers the optimisation of code that is not hot, which builds much faster.
# With OBJECTS, its target is mva_NAME_objects, for libraries that export what it defines.
function(mva_layer folder)
  cmake_path(GET folder FILENAME name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "OBJECTS" "LEVEL" "USES;PRIVATE;EXCEPT")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
  list(REMOVE_ITEM sources ${layer_EXCEPT} "")
  if(layer_OBJECTS)
    set(target mva_${name}_objects)
    add_library(${target} OBJECT ${sources})
  else()
    set(target mva_${name})
    add_library(${target} STATIC ${sources})
    set_target_properties(${target} PROPERTIES ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  endif()
  set(door ${PROJECT_BINARY_DIR}/layers/${name})
  file(MAKE_DIRECTORY ${door})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${folder} ${door}/${name} SYMBOLIC)
  target_include_directories(${target} PUBLIC ${door})
  list(TRANSFORM layer_USES PREPEND mva_)
  target_link_libraries(${target} PUBLIC ${layer_USES} PRIVATE fmt::fmt ${layer_PRIVATE})
  mva_settings(${target})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${MVA_UNITY} UNITY_BUILD_BATCH_SIZE 16)
  if(layer_LEVEL)
    target_compile_options(${target} PRIVATE $<$<AND:$<CONFIG:Release>,$<COMPILE_LANGUAGE:CXX>>:-O${layer_LEVEL}>)
  endif()
endfunction()
