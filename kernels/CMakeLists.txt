# Only Highway's headers are used: see cpu/instruction_set.hpp.
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp cpu/*.cpp)
add_library(doric_kernels STATIC ${sources})
target_include_directories(doric_kernels SYSTEM PUBLIC ${HIGHWAY_INCLUDE_DIR})
target_compile_definitions(doric_kernels PUBLIC HWY_WANT_AVX3_DL)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  find_path(XBYAK_INCLUDE_DIR xbyak/xbyak.h REQUIRED)
  target_include_directories(doric_kernels SYSTEM PRIVATE ${XBYAK_INCLUDE_DIR})
endif()
# GCC would turn each copy of one vector into a memcpy, by way of the stack.
set_source_files_properties(cpu/sampler.cpp PROPERTIES COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-fno-tree-loop-distribute-patterns>)

# Defines open_cuda_device(). Programs link this, or the emulator in its place.
function(doric_add_gpu_library name)
  add_library(${name} OBJECT ${ARGN} ${doric_gpu_host_sources} ${PROJECT_SOURCE_DIR}/kernels/cuda/launches.cu)
  target_compile_options(${name} PRIVATE "$<$<COMPILE_LANGUAGE:CUDA>:${doric_nvcc_flags};--threads=0>")
  target_compile_definitions(${name} PRIVATE DORIC_DEVICE_NAME="cuda")
  target_link_libraries(${name} PUBLIC CUDA::cudart_static)
endfunction()

if(doric_has_cuda)
  doric_add_gpu_library(doric_gpu)
else()
  add_library(doric_gpu OBJECT cuda/absent.cpp)
endif()
