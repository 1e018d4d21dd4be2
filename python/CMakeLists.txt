# The package. It is also laid out in the build folder, where the tests import it.
find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module OPTIONAL_COMPONENTS Development.SABIModule)
if(NOT Python_FOUND)
  mva_missing("the headers of Python 3.11 or later")
endif()
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "nanobind is missing. Run:\n  ${Python_EXECUTABLE} -m pip install nanobind")
endif()

# Of the three, only the plugin is linked with MPI; the other two load it when they need it.
add_library(mva_mpi_plugin MODULE native/mpi_plugin.cpp)
target_link_libraries(mva_mpi_plugin PRIVATE mva_mpi)
set_target_properties(mva_mpi_plugin PROPERTIES OUTPUT_NAME mva-mpi SUFFIX .so.0)  # so it is not taken for a module

# It holds nothing. It links to CLP, so that a wheel gets its own copy of that, which core/lp/ then loads through it.
file(CONFIGURE OUTPUT clp_link.cpp CONTENT "")
add_library(mva_clp_link MODULE ${CMAKE_CURRENT_BINARY_DIR}/clp_link.cpp)
target_link_libraries(mva_clp_link PRIVATE -Wl,--no-as-needed ${MVA_CLP_LIBRARY})
set_target_properties(mva_clp_link PROPERTIES OUTPUT_NAME mva-clp SUFFIX .so.0 EXPORT_COMPILE_COMMANDS OFF)

add_library(mva_mpi_loader STATIC native/mpi_loader.cpp)
target_link_libraries(mva_mpi_loader PUBLIC mva_runtime ${CMAKE_DL_LIBS})
mva_settings(mva_mpi_loader)

nanobind_add_module(_native STABLE_ABI NB_SUPPRESS_WARNINGS native/module.cpp native/run.cpp
  native/algorithm.cpp native/plain_objects.cpp native/experiment.cpp)
target_link_libraries(_native PRIVATE mva_api_objects mva_mpi_loader)
get_target_property(theirs _native LINK_LIBRARIES)
list(FILTER theirs INCLUDE REGEX "^nanobind")
set_target_properties(${theirs} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)  # it is not ours to lint

add_executable(mva_command $<TARGET_OBJECTS:mva_main>)
target_link_libraries(mva_command PRIVATE mva_cli mva_mpi_loader)
set_target_properties(mva_command PROPERTIES OUTPUT_NAME mva-agent)

set(package ${CMAKE_CURRENT_BINARY_DIR}/mva)
set(targets _native mva_command mva_mpi_plugin mva_clp_link)
foreach(target ${targets})
  mva_settings(${target})
  target_link_options(${target} PRIVATE LINKER:--exclude-libs,ALL)
  set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package} RUNTIME_OUTPUT_DIRECTORY ${package})
endforeach()
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/mva mva/*.py*)
foreach(file ${files} py.typed)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/mva/${file} ${package}/${file} SYMBOLIC)
endforeach()

add_custom_target(mva_python DEPENDS ${targets})
if(SKBUILD)
  install(TARGETS ${targets} DESTINATION mva)
endif()
