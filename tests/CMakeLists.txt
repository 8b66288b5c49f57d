find_package(GTest REQUIRED)
include(GoogleTest)

# Tests are built for quick compiling; the code under test keeps its own flags.
add_compile_options(-O1)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
add_library(doric_test_support STATIC ${sources})
target_link_libraries(doric_test_support PUBLIC doric_host GTest::gtest_main GTest::gmock)

# These run once for each back end, so both programs below have them.
file(GLOB sources CONFIGURE_DEPENDS kernels/backend_*.cpp host/scoring_*.cpp)
add_library(doric_backend_tests OBJECT ${sources})
doric_precompile_headers(doric_backend_tests <gmock/gmock.h>)
target_link_libraries(doric_backend_tests PUBLIC doric_test_support)

file(GLOB others CONFIGURE_DEPENDS kernels/*.cpp io/*.cpp host/*.cpp)
list(REMOVE_ITEM others ${sources})
add_executable(doric-tests ${others})
doric_precompile_headers(doric-tests <gmock/gmock.h>)
target_link_libraries(doric-tests PRIVATE doric_backend_tests doric_gpu)
gtest_discover_tests(doric-tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

if(TARGET doric_emulator)
  add_executable(doric-emulated-tests emulator/auto_test.cpp emulator/emulator_test.cpp emulator/kept_device_test.cpp)
  target_link_libraries(doric-emulated-tests PRIVATE doric_backend_tests doric_emulator doric_seeded_kernels)
  gtest_discover_tests(doric-emulated-tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       TEST_PREFIX emulated. TEST_FILTER "*/cuda:Emulator.*:Auto.*:KeptDevice.*")
endif()

# The program that .ci/check-install builds against the installed library.
add_executable(doric-library-test package/main.cpp)
target_link_libraries(doric-library-test PRIVATE Doric::doric)
add_test(NAME Library.EveryCallWorks COMMAND doric-library-test ${CMAKE_CURRENT_SOURCE_DIR}/small-corpus)

add_executable(doric-fuzz-replay fuzz/replay.cpp fuzz/targets.cpp)
target_link_libraries(doric-fuzz-replay PRIVATE doric_host doric_gpu)

add_custom_target(doric_all_tests)
add_dependencies(doric_all_tests doric-tests doric-library-test)
if(TARGET doric-emulated-tests)
  add_dependencies(doric_all_tests doric-emulated-tests)
endif()
