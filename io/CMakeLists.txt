find_package(fmt REQUIRED GLOBAL)
find_package(LibArchive REQUIRED)
find_package(nlohmann_json REQUIRED GLOBAL)
find_package(pugixml REQUIRED)
find_package(simdjson REQUIRED)
find_package(Threads REQUIRED GLOBAL)
find_package(ZLIB REQUIRED)
pkg_check_modules(io_libraries REQUIRED IMPORTED_TARGET libxxhash libzstd re2 sqlite3)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(doric_io STATIC ${sources})
doric_precompile_headers(doric_io)
target_link_libraries(doric_io
  PUBLIC doric_kernels fmt::fmt nlohmann_json::nlohmann_json Threads::Threads
  PRIVATE pugixml::pugixml simdjson::simdjson ZLIB::ZLIB PkgConfig::io_libraries ${CMAKE_DL_LIBS})

# libarchive is loaded on demand: see text/libarchive.hpp. A wheel links it, or auditwheel would not take it along.
if(SKBUILD)
  target_link_libraries(doric_io PRIVATE -Wl,--push-state,--no-as-needed,${LibArchive_LIBRARY},--pop-state)
endif()
file(REAL_PATH ${LibArchive_LIBRARY} libarchive)
cmake_path(GET libarchive PARENT_PATH libarchive_folder)
string(REGEX MATCH "libarchive\\.so\\.[0-9]+" libarchive_name ${libarchive})
if(NOT libarchive_name)
  message(FATAL_ERROR "Doric needs libarchive as a shared library, but found ${libarchive}")
endif()
target_include_directories(doric_io SYSTEM PRIVATE ${LibArchive_INCLUDE_DIRS})
target_compile_definitions(doric_io PRIVATE
  DORIC_LIBARCHIVE_NAME="${libarchive_name}" DORIC_LIBARCHIVE_FOLDER="${libarchive_folder}")

include(CheckCXXSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::io_libraries)
check_cxx_symbol_exists(XXH3_64bits_withSeed_dispatch xxh_x86dispatch.h DORIC_XXH_DISPATCH)
if(DORIC_XXH_DISPATCH)
  set_source_files_properties(base/hash.cpp PROPERTIES COMPILE_DEFINITIONS DORIC_XXH_DISPATCH)
endif()
