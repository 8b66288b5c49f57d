# The flags that every part of Doric is built with, and the search for the CUDA toolkit.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include_directories(${PROJECT_SOURCE_DIR})
add_compile_definitions(DORIC_VERSION="${PROJECT_VERSION}")

# No fused multiply-add, so that every back end rounds alike. The other two change no value; they let loops
# with square roots and conditions vectorise.
set(doric_flags -ffp-contract=off -fno-math-errno -fno-trapping-math -fopenmp-simd -Wall -Wextra -Wpedantic -Wshadow
    -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  list(APPEND doric_flags -Wno-restrict -Wno-stringop-overflow) # GCC 12 sees faults in std::string that are not there
else()
  list(APPEND doric_flags -Wno-pass-failed) # not every instruction set can vectorise every loop
  # Vector loops use & to avoid branches, and libstdc++ 12 calls a deprecated function of its own in stable_sort.
  list(APPEND doric_flags -Wno-bitwise-instead-of-logical -Wno-deprecated-declarations)
endif()
if(DORIC_WERROR)
  list(APPEND doric_flags -Werror)
endif()
if(DORIC_SANITIZE)
  list(APPEND doric_flags -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
       -D_GLIBCXX_ASSERTIONS -UNDEBUG)
  add_link_options(-fsanitize=address,undefined)
endif()
if(DORIC_RACES)
  list(APPEND doric_flags -fsanitize=thread)
  add_link_options(-fsanitize=thread)
endif()
if(DORIC_FUZZ)
  list(APPEND doric_flags -fsanitize=fuzzer-no-link)
endif()
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${doric_flags}>")

# ccache cannot share objects between build folders if they use a precompiled header, so it gets none.
function(doric_precompile_headers target)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    target_precompile_headers(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cmake/precompiled.hpp ${ARGN})
    # With one, GCC 12 also reports its false alarms about std::string from inside the system's headers.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-array-bounds -Wno-stringop-overread>)
  endif()
endfunction()

# For the real back end and the emulator alike. 
set(doric_nvcc_flags -fmad=false -Xcompiler=-ffp-contract=off,-fvisibility=hidden)
if(DORIC_WERROR)
  list(APPEND doric_nvcc_flags -Werror=all-warnings -Xptxas=-warn-spills,-Werror)
endif()
set(doric_gpu_host_sources count_upload.cpp device_fitness.cpp device_job.cpp device_memory.cpp batch_stream.cpp probe.cpp
    sanitizer_pool.cpp submitter.cpp)
list(TRANSFORM doric_gpu_host_sources PREPEND ${PROJECT_SOURCE_DIR}/kernels/cuda/)

find_package(PkgConfig REQUIRED)
find_package(CUDAToolkit QUIET)
if(CUDAToolkit_FOUND AND CUDAToolkit_VERSION VERSION_LESS 12.4)
  if(DORIC_CUDA)
    message(WARNING "Doric: the CUDA toolkit at ${CUDAToolkit_BIN_DIR} is not used, because it is ${CUDAToolkit_VERSION}, "
                    "and the kernels need 12.4 or later. CUDAToolkit_ROOT names another.")
  endif()
  set(CUDAToolkit_FOUND OFF)
elseif(DORIC_CUDA AND NOT CUDAToolkit_FOUND AND CUDAToolkit_NVCC_EXECUTABLE)
  message(WARNING "Doric: ${CUDAToolkit_NVCC_EXECUTABLE} is not used, because CMake finds no CUDA runtime with it. "
                  "CUDAToolkit_ROOT names a whole toolkit.")
endif()
if(DORIC_CUDA AND CUDAToolkit_FOUND)
  if(NOT CMAKE_CUDA_COMPILER)
    set(CMAKE_CUDA_COMPILER ${CUDAToolkit_NVCC_EXECUTABLE})
  endif()
  # Machine code for every architecture that nvcc knows, and PTX for those to come.
  set(CMAKE_CUDA_ARCHITECTURES all CACHE STRING "CUDA architectures")
  enable_language(CUDA)
  # CMake 3.25 does not know nvcc's flag for C++20.
  set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
  set(CMAKE_CUDA_STANDARD 20)
  set(doric_has_cuda ON)
else()
  message(STATUS "Doric: building without the CUDA back end, which needs CUDA toolkit 12.4 or later")
endif()
