find_package(cxxopts REQUIRED)
pkg_check_modules(gmp REQUIRED IMPORTED_TARGET GLOBAL gmpxx gmp)
pkg_check_modules(lbfgs REQUIRED IMPORTED_TARGET GLOBAL liblbfgs)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
list(FILTER sources EXCLUDE REGEX "^(api|cli|python|record)/")
add_library(doric_host STATIC ${sources})
doric_precompile_headers(doric_host)
doric_embed(doric_host methods/measures.tsv report/page/page.css report/page/plot.js report/page/report.html report/page/report.js)
target_link_libraries(doric_host PUBLIC doric_io PkgConfig::gmp PRIVATE PkgConfig::lbfgs)

# `doric run`, which only the command has.
find_package(simdjson REQUIRED)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)
file(GLOB sources CONFIGURE_DEPENDS record/*.cpp)
add_library(doric_record STATIC ${sources})
doric_embed(doric_record record/doric_lines.py record/doric_pytest.py record/doric_tracer.py record/dump_on_crash.c)
target_link_libraries(doric_record PUBLIC doric_io PRIVATE simdjson::simdjson PkgConfig::re2)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(doric_cli STATIC ${sources})
doric_precompile_headers(doric_cli)
target_link_libraries(doric_cli PUBLIC doric_host PRIVATE doric_record cxxopts::cxxopts)

add_executable(doric cli/main.cpp)
target_link_libraries(doric PRIVATE doric_cli doric_gpu)

# The installed library. It is shared, so that its users need none of Doric's own dependencies.
add_library(doric_library SHARED api/doric.cpp)
add_library(Doric::doric ALIAS doric_library)
# The soname has the minor version, since Options grows: a program is compiled again for each.
set_target_properties(doric_library PROPERTIES OUTPUT_NAME doric EXPORT_NAME doric VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_sources(doric_library PUBLIC FILE_SET HEADERS BASE_DIRS api plan ../io/base
  FILES api/doric/doric.hpp plan/doric/options.hpp ../io/base/doric/error.hpp)
target_link_libraries(doric_library PRIVATE doric_host doric_gpu)
target_link_options(doric_library PRIVATE LINKER:--exclude-libs,ALL)

if(DORIC_PYTHON)
  add_subdirectory(python)
endif()
