# doric_embed(target files...) compiles each file into the target, as the function in doric::embedded that
# bears its name.
function(doric_embed target)
  foreach(path IN LISTS ARGN)
    cmake_path(GET path FILENAME name)
    string(MAKE_C_IDENTIFIER ${name} name)
    file(READ ${path} contents)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    file(CONFIGURE OUTPUT embedded/${name}.cpp @ONLY CONTENT [[
#include <string_view>
namespace doric::embedded { std::string_view @name@() { return R"embedded(@contents@)embedded"; } }
]])
    target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded/${name}.cpp)
  endforeach()
endfunction()
