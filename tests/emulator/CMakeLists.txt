# The emulator compiles the real CUB and Thrust, so it needs the toolkit's headers, though not nvcc or a GPU.
find_package(Boost QUIET COMPONENTS context)
if(NOT DORIC_EMULATOR OR NOT CUDAToolkit_FOUND OR NOT Boost_FOUND OR NOT CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  message(STATUS "Doric: building without doric-emulated, which needs CUDA toolkit 13, Boost.Context and GCC")
  return()
endif()
find_path(CCCL_INCLUDE_DIR cub/version.cuh HINTS ${CUDAToolkit_INCLUDE_DIRS} PATH_SUFFIXES cccl REQUIRED)

add_library(doric_emulator OBJECT cuda_backend.cpp grid.cpp runtime.cpp)
target_include_directories(doric_emulator BEFORE PUBLIC overlay)
target_include_directories(doric_emulator SYSTEM PUBLIC ${CCCL_INCLUDE_DIR} ${CUDAToolkit_INCLUDE_DIRS})
target_compile_definitions(doric_emulator PUBLIC THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP)
target_link_libraries(doric_emulator PUBLIC Boost::context)
# CUB's templates name device built-ins that are declared nowhere on the host.
set_source_files_properties(cuda_backend.cpp PROPERTIES COMPILE_OPTIONS -fpermissive)

add_executable(doric-emulated ${PROJECT_SOURCE_DIR}/host/cli/main.cpp)
target_link_libraries(doric-emulated PRIVATE doric_cli doric_emulator)

# For counting launches and bytes where there is no GPU. Its times mean nothing.
add_executable(doric-bench-emulated)
target_link_libraries(doric-bench-emulated PRIVATE doric_bench doric_emulator)
