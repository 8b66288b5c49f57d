// The catalogue's formulas as machine code. With no interpreter between them, other work overlaps the divisions.
#pragma once

#include <span>

#include "host/methods/method.hpp"
#include "kernels/program.hpp"

namespace doric {

// None, unless the methods' formulas begin with all of the catalogue's.
NativeFormulas native_formulas(std::span<const Method> methods);

}  // namespace doric
