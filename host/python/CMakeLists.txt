find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_engine NB_SUPPRESS_WARNINGS NOMINSIZE NOSTRIP module.cpp option_bindings.cpp pickle_bindings.cpp
                    run_bindings.cpp version_bindings.cpp)
target_compile_options(nanobind-static PRIVATE -w)
target_link_libraries(_engine PRIVATE doric_host doric_gpu)
target_link_options(_engine PRIVATE LINKER:--exclude-libs,ALL)

# With the build's python folder on PYTHONPATH, the package runs from the checkout.
set(package ${PROJECT_BINARY_DIR}/python/doric)
set_target_properties(_engine PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/doric doric/*.py*)
foreach(file ${files})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/doric/${file} ${package}/${file} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS _engine DESTINATION doric)
  install(TARGETS doric DESTINATION ${SKBUILD_SCRIPTS_DIR})
endif()
