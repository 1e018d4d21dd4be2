find_package(benchmark CONFIG REQUIRED)
add_executable(mva-bench batches.cpp kernels.cpp messages.cpp)
target_link_libraries(mva-bench PRIVATE mva_runtime mva_generators benchmark::benchmark)
mva_settings(mva-bench)
