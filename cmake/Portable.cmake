# The programs of the portable archive, which scripts/portable packs. They are linked again from the same objects, with
# machine code for the common cards, and look for their libraries in ../lib.
find_library(DORIC_STATIC_LIBARCHIVE libarchive.a)
if(NOT doric_has_cuda OR NOT DORIC_TESTS OR NOT DORIC_STATIC_LIBARCHIVE)
  return()
endif()

doric_add_gpu_library(doric_portable_gpu EXCLUDE_FROM_ALL)
set_target_properties(doric_portable_gpu PROPERTIES CUDA_ARCHITECTURES "75;80-real;90-real")

# The shared libarchive would bring 36 MB of ICU and libxml2 along. The program exports the functions that Doric looks
# up by name, so io/files/libarchive.cpp finds them there and loads nothing.
file(GLOB_RECURSE sources io/*.cpp)
foreach(source IN LISTS sources)
  file(READ ${source} text)
  string(REGEX MATCHALL "LIBARCHIVE\\(archive_[a-z0-9_]+" calls "${text}")
  if(calls)
    list(APPEND archive_functions ${calls})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${source})
  endif()
endforeach()
list(REMOVE_DUPLICATES archive_functions)
list(TRANSFORM archive_functions REPLACE "LIBARCHIVE.(.*)" "LINKER:--require-defined=\\1,--export-dynamic-symbol=\\1")

add_custom_target(doric_portable)
function(doric_add_portable_program name folder)
  add_executable(${name}-portable EXCLUDE_FROM_ALL)
  set_target_properties(${name}-portable PROPERTIES OUTPUT_NAME ${name} BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH "$ORIGIN/../lib"
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/portable/${folder})
  target_link_libraries(${name}-portable PRIVATE ${ARGN} doric_portable_gpu ${DORIC_STATIC_LIBARCHIVE} lzma bz2 nettle)
  # An RPATH, unlike a RUNPATH, also serves the libraries' own dependencies, and comes before LD_LIBRARY_PATH.
  target_link_options(${name}-portable PRIVATE ${archive_functions} -s "LINKER:--as-needed,--disable-new-dtags")
  add_dependencies(doric_portable ${name}-portable)
endfunction()

doric_add_portable_program(doric bin doric_cli)
target_sources(doric-portable PRIVATE host/cli/main.cpp)
doric_add_portable_program(doric-bench bin doric_bench)
doric_add_portable_program(doric-gpu-tests libexec doric_backend_tests)
