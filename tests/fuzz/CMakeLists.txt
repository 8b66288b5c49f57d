# One program for each parser. scripts/fuzz builds and runs them.
foreach(parser gzoltar tcm per_test outcomes failures coverage_py coverage_database table spreadsheet faults ranking archive pack formula query overrun)
  add_executable(fuzz-${parser} $<TARGET_OBJECTS:doric_fuzz_targets> entry.cpp)
  target_compile_definitions(fuzz-${parser} PRIVATE DORIC_FUZZ_TARGET=${parser})
  target_link_libraries(fuzz-${parser} PRIVATE doric_host doric_gpu)
  target_link_options(fuzz-${parser} PRIVATE -fsanitize=fuzzer)
endforeach()
add_library(doric_fuzz_targets OBJECT targets.cpp)
target_link_libraries(doric_fuzz_targets PRIVATE doric_host)
