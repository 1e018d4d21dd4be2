find_package(benchmark CONFIG REQUIRED)
add_executable(mva-bench kernels.cpp)
target_link_libraries(mva-bench PRIVATE mva_agents mva_formats mva_generators benchmark::benchmark)
mva_settings(mva-bench)
