find_package(fmt REQUIRED GLOBAL)
find_package(LibArchive REQUIRED)
find_package(nlohmann_json REQUIRED GLOBAL)
find_package(pugixml REQUIRED)
find_package(simdjson REQUIRED)
find_package(Threads REQUIRED GLOBAL)
find_package(utf8cpp REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(io_libraries REQUIRED IMPORTED_TARGET libxxhash libzstd re2 sqlite3)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(doric_io STATIC ${sources})
doric_precompile_headers(doric_io)
target_link_libraries(doric_io
  PUBLIC doric_kernels fmt::fmt nlohmann_json::nlohmann_json Threads::Threads
  PRIVATE pugixml::pugixml simdjson::simdjson ZLIB::ZLIB PkgConfig::io_libraries utf8cpp)

doric_embed(doric_io table/headings.tsv)

# Programs take the static libarchive if there is one. The shared one brings 36 MB of ICU and libxml2 along, which
# makes a run on one version a quarter slower.
find_library(DORIC_STATIC_LIBARCHIVE libarchive.a)
set(for_programs ${LibArchive_LIBRARY})
if(DORIC_STATIC_LIBARCHIVE)
  set(for_programs ${DORIC_STATIC_LIBARCHIVE} lzma bz2 nettle z zstd)
endif()
set(is_program "$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>")
list(TRANSFORM for_programs REPLACE "(.+)" "$<${is_program}:\\1>")
target_link_libraries(doric_io INTERFACE ${for_programs} "$<$<NOT:${is_program}>:${LibArchive_LIBRARY}>")
target_include_directories(doric_io SYSTEM PRIVATE ${LibArchive_INCLUDE_DIRS})

include(CheckCXXSymbolExists)
set(CMAKE_REQUIRED_LIBRARIES PkgConfig::io_libraries)
check_cxx_symbol_exists(XXH3_64bits_withSeed_dispatch xxh_x86dispatch.h DORIC_XXH_DISPATCH)
if(DORIC_XXH_DISPATCH)
  set_source_files_properties(base/hash.cpp PROPERTIES COMPILE_DEFINITIONS DORIC_XXH_DISPATCH)
endif()
