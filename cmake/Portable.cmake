# The programs of the portable archive, which scripts/portable packs. They are linked again from the same objects, with
# machine code for the common cards, and look for their libraries in ../lib.
if(NOT doric_has_cuda OR NOT DORIC_TESTS OR NOT DORIC_STATIC_LIBARCHIVE)
  return()
endif()

doric_add_gpu_library(doric_portable_gpu EXCLUDE_FROM_ALL)
set_target_properties(doric_portable_gpu PROPERTIES CUDA_ARCHITECTURES "75;80-real;90-real")

add_custom_target(doric_portable)
function(doric_add_portable_program name folder)
  add_executable(${name}-portable EXCLUDE_FROM_ALL)
  set_target_properties(${name}-portable PROPERTIES OUTPUT_NAME ${name} BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH "$ORIGIN/../lib"
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/portable/${folder})
  target_link_libraries(${name}-portable PRIVATE ${ARGN} doric_portable_gpu)
  # An RPATH, unlike a RUNPATH, also serves the libraries' own dependencies, and comes before LD_LIBRARY_PATH.
  target_link_options(${name}-portable PRIVATE -s "LINKER:--as-needed,--disable-new-dtags")
  add_dependencies(doric_portable ${name}-portable)
endfunction()

doric_add_portable_program(doric bin doric_cli)
target_sources(doric-portable PRIVATE host/cli/main.cpp)
doric_add_portable_program(doric-bench bin doric_bench)
doric_add_portable_program(doric-gpu-tests libexec doric_backend_tests)
