# scripts/fuzz builds this, and runs it once for each parser.
add_executable(doric-fuzz entry.cpp targets.cpp)
target_link_libraries(doric-fuzz PRIVATE doric_host doric_gpu)
target_link_options(doric-fuzz PRIVATE -fsanitize=fuzzer)
