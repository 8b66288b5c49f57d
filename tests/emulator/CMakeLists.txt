# The emulator takes the place of the CUDA runtime and the device. It links nvcc's own host code, and runs nvcc's own
# PTX, translated to C++.
find_package(Boost QUIET COMPONENTS context)
find_package(Python3 QUIET)
if(NOT DORIC_EMULATOR OR NOT CUDAToolkit_FOUND OR NOT Boost_FOUND OR NOT Python3_FOUND
   OR NOT CMAKE_CXX_COMPILER_ID STREQUAL "GNU" OR NOT CUDAToolkit_VERSION MATCHES "^13\\.0\\.")
  # Other toolkits write PTX that the translator may not know, which must not stop a user's build.
  message(STATUS "Doric: building without doric-emulated, which needs CUDA toolkit 13.0, Boost.Context, Python and GCC")
  return()
endif()

function(doric_emulate target source)
  cmake_path(GET source STEM stem)
  set(folder ${CMAKE_CURRENT_BINARY_DIR}/${stem})
  file(MAKE_DIRECTORY ${folder})
  add_custom_command(OUTPUT ${folder}/host.o ${folder}/${stem}.ptx DEPENDS ${source} DEPFILE ${folder}/host.d
    COMMAND ${CUDAToolkit_NVCC_EXECUTABLE} -std=c++20 -O2 -arch=compute_75 ${doric_nvcc_flags} -Xcompiler=-fPIC
            -I${PROJECT_SOURCE_DIR} --keep --keep-dir ${folder} -MD -MF ${folder}/host.d -c ${source} -o ${folder}/host.o)
  set(translator ${CMAKE_CURRENT_SOURCE_DIR}/translate_ptx.py)
  add_custom_command(OUTPUT ${folder}/device.cpp DEPENDS ${folder}/${stem}.ptx ${translator}
    COMMAND Python3::Interpreter ${translator} ${folder}/${stem}.ptx ${folder}/device.cpp)
  set_source_files_properties(${folder}/device.cpp PROPERTIES COMPILE_OPTIONS "-O1;-w;-fno-strict-aliasing")
  target_sources(${target} PRIVATE ${folder}/device.cpp ${folder}/host.o)
  target_link_libraries(${target} INTERFACE ${folder}/host.o)
endfunction()

add_library(doric_emulator OBJECT grid.cpp launch.cpp memory.cpp mock.cpp nvtx.cpp streams.cpp ${doric_gpu_host_sources})
doric_emulate(doric_emulator ${PROJECT_SOURCE_DIR}/kernels/cuda/launches.cu)
target_include_directories(doric_emulator SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_compile_definitions(doric_emulator PUBLIC DORIC_EMULATED DORIC_DEVICE_NAME="cuda/emulated"
                           $<$<BOOL:${DORIC_RACES}>:DORIC_RACES>)
target_link_libraries(doric_emulator PUBLIC Boost::context)
# The schedulers are the device itself, not code under test.
set_source_files_properties(grid.cpp streams.cpp PROPERTIES COMPILE_OPTIONS "-O2;-fno-sanitize=all")

add_library(doric_seeded_kernels OBJECT EXCLUDE_FROM_ALL)
doric_emulate(doric_seeded_kernels ${CMAKE_CURRENT_SOURCE_DIR}/seeded.cu)

add_executable(doric-emulated ${PROJECT_SOURCE_DIR}/host/cli/main.cpp)
target_link_libraries(doric-emulated PRIVATE doric_cli doric_emulator)

# For counting launches and bytes where there is no GPU. Its times mean nothing.
add_executable(doric-bench-emulated)
target_link_libraries(doric-bench-emulated PRIVATE doric_bench doric_emulator)
