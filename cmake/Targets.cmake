# The layers, lowest first, and what is made of them.
mva_layer(core/base LEVEL 2 PRIVATE TBB::tbb Boost::serialization)
target_include_directories(mva_base PUBLIC core/base/include)
target_include_directories(mva_base SYSTEM PUBLIC ${MVA_RANDOM123_INCLUDE})
mva_layer(core/tables USES base PRIVATE hwy::hwy)
mva_layer(core/portfolio LEVEL 2 USES tables)
mva_layer(core/search USES tables PRIVATE hwy::hwy)
mva_layer(core/moves USES tables)
mva_layer(core/lp LEVEL 2 USES base PRIVATE ${CMAKE_DL_LIBS})
target_include_directories(mva_lp SYSTEM PRIVATE ${MVA_CLP_INCLUDE})
file(REAL_PATH ${MVA_CLP_LIBRARY} clp_file)
string(REGEX MATCH "libClp\\.so(\\.[0-9]+)?" clp_name ${clp_file})
target_compile_definitions(mva_lp PRIVATE MVA_CLP_NAME="${clp_name}")
mva_layer(core/tls LEVEL 1 USES base PRIVATE ${CMAKE_DL_LIBS})
target_include_directories(mva_tls SYSTEM PRIVATE ${MVA_OPENSSL_INCLUDE})
mva_layer(core/model LEVEL 2 USES tables PRIVATE ${MVA_METIS_LIBRARY})
mva_layer(core/sat LEVEL 2 USES tables PRIVATE ${MVA_CADICAL_LIBRARY})
mva_layer(core/schedule LEVEL 2 USES model lp sat portfolio)
mva_layer(formats LEVEL 2 USES model PRIVATE yaml-cpp ${MVA_YAML_LIBRARY} pugixml::pugixml
  nlohmann_json::nlohmann_json Boost::iostreams)
foreach(name head report experiment)
  file(READ formats/pages/${name}.html page)
  file(CONFIGURE OUTPUT generated/${name}_page.inc CONTENT "R\"page(@page@)page\"" @ONLY)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS formats/pages/${name}.html)
endforeach()
target_include_directories(mva_formats PRIVATE ${PROJECT_BINARY_DIR}/generated)
mva_layer(local_solvers USES search moves sat portfolio model PRIVATE hwy::hwy)
target_include_directories(mva_local_solvers PUBLIC local_solvers/include)
# Highway has these include themselves.
set_property(SOURCE core/tables/kernels.cpp core/search/extend_kernel.cpp local_solvers/doll_kernel.cpp
  PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)
mva_layer(agents LEVEL 2 USES model local_solvers)
mva_layer(algorithms LEVEL 2 USES agents moves lp schedule)
mva_layer(generators LEVEL 1 USES model)
if(MVA_HAS_CUDA)
  mva_layer(gpu LEVEL 1 USES local_solvers PRIVATE ${MVA_CUDA_RUNTIME} Threads::Threads ${CMAKE_DL_LIBS} rt
    EXCEPT gpu/no_cuda.cpp)
  target_sources(mva_gpu PRIVATE gpu/cuda_device.cu)
  # Kernels call constexpr functions of tables/. A register spill is a warning, and so an error in CI.
  target_compile_options(mva_gpu PRIVATE
    $<$<COMPILE_LANGUAGE:CUDA>:--expt-relaxed-constexpr -Xptxas=--warn-on-spills --threads=0>)
else()
  mva_layer(gpu LEVEL 1 USES local_solvers)
  set_property(SOURCE gpu/no_cuda.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)  # a test links its own in its place
endif()
mva_layer(runtime LEVEL 2 USES formats algorithms gpu tls PRIVATE ${MVA_DEFLATE_LIBRARY} Threads::Threads
  EXCEPT runtime/communication/mpi_transport.cpp)
target_compile_definitions(mva_runtime PUBLIC MVA_VERSION="${PROJECT_VERSION}")
# Apart, so that the Python package can do without.
add_library(mva_mpi STATIC runtime/communication/mpi_transport.cpp)
target_link_libraries(mva_mpi PUBLIC mva_runtime PRIVATE MPI::MPI_CXX)
mva_settings(mva_mpi)

# The library. It is shared, so that its users see none of our dependencies but MPI.
mva_layer(api OBJECTS LEVEL 1 USES runtime generators EXCEPT api/mpi.cpp)
target_include_directories(mva_api_objects PUBLIC api/include)
add_library(mva_api SHARED api/mpi.cpp)
target_link_libraries(mva_api PRIVATE mva_api_objects mva_mpi)
mva_settings(mva_api)
# A public header stands with the lowest layer that needs it, so no layer sees the library's own.
set(public_folders core/base/include local_solvers/include api/include)
foreach(folder ${public_folders})
  target_include_directories(mva_api PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/${folder}>)
endforeach()
target_include_directories(mva_api PUBLIC $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(mva_api PUBLIC MPI::MPI_CXX)
target_compile_features(mva_api PUBLIC cxx_std_17)
target_link_options(mva_api PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(mva_api PROPERTIES OUTPUT_NAME mva EXPORT_NAME mva VERSION ${PROJECT_VERSION} SOVERSION 0
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_library(mva::mva ALIAS mva_api)

if(NOT PROJECT_IS_TOP_LEVEL AND NOT MVA_INSTALL AND NOT MVA_PYTHON)
  return()
endif()

# The program links the layers directly, which spares it a library to find and load.
mva_layer(cli LEVEL 1 USES runtime generators PRIVATE CLI11::CLI11 EXCEPT cli/main.cpp cli/manual.cpp)
add_library(mva_main OBJECT cli/main.cpp)
target_link_libraries(mva_main PRIVATE mva_cli)
mva_settings(mva_main)
add_executable(mva-agent $<TARGET_OBJECTS:mva_main>)
add_executable(mva-manual cli/manual.cpp)
foreach(program mva-agent mva-manual)
  target_link_libraries(${program} PRIVATE mva_cli mva_mpi)
  mva_settings(${program})
endforeach()
set_target_properties(mva-agent PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_custom_command(TARGET mva-manual POST_BUILD COMMAND mva-manual ${PROJECT_BINARY_DIR})
