add_executable(doric-bench generate.cpp generator.cpp main.cpp run.cpp stages.cpp text_writers.cpp)
target_link_libraries(doric-bench PRIVATE doric_cli doric_gpu)
