# Only Highway's headers are used: see cpu/instruction_set.hpp.
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

add_library(doric_kernels STATIC cpu/cpu_backend.cpp cpu/instruction_set.cpp cpu/simd.cpp)
target_include_directories(doric_kernels SYSTEM PUBLIC ${HIGHWAY_INCLUDE_DIR})
target_compile_definitions(doric_kernels PUBLIC HWY_WANT_AVX3_DL)

# Defines make_cuda_backend(). Programs link this, or the emulator in its place.
if(doric_has_cuda)
  add_library(doric_gpu OBJECT cuda/cuda_backend.cu)
  # A spill fails the build.
  target_compile_options(doric_gpu PRIVATE -fmad=false --threads=0 -Werror=all-warnings
                         -Xptxas=-warn-spills,-Werror -Xcompiler=-ffp-contract=off,-fvisibility=hidden)
  target_link_libraries(doric_gpu PUBLIC CUDA::cudart_static)
else()
  add_library(doric_gpu OBJECT cuda/absent.cpp)
endif()
