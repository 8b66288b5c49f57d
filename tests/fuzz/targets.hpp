// What each fuzzer does with its bytes. A form feed parts the files of a format that has several.
#pragma once

#include <string_view>

namespace doric::fuzz {

using FuzzTarget = void (*)(std::string_view bytes);

// A target has the name of its folder of seeds in make_seeds.py. An unknown name throws std::out_of_range.
FuzzTarget find_target(std::string_view name);

}  // namespace doric::fuzz
