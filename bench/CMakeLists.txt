add_library(doric_bench OBJECT generate.cpp generator.cpp google_benchmark.cpp main.cpp run.cpp search.cpp stages.cpp text_writers.cpp)
target_link_libraries(doric_bench PUBLIC doric_cli)

add_executable(doric-bench)
target_link_libraries(doric-bench PRIVATE doric_bench doric_gpu)
