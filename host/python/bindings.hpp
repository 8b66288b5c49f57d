// What the parts of doric._engine share. They convert between Python's values and the engine's, and _engine.pyi gives
// their signatures.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <span>

#include "host/plan/warnings.hpp"

namespace doric::python {

namespace nb = nanobind;
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;
using Texts = std::vector<std::string>;

// Paths cross as bytes, since they need not be UTF-8.
inline std::string text_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

template <class T>
nb::bytes bytes_of(std::span<const T> items) {
  return nb::bytes(items.data(), items.size_bytes());
}

// A message in Python's spelling of the options, and in valid UTF-8.
std::string for_python(std::string_view message);
Texts for_python(const Warnings& warnings);

void define_options(nb::module_& module);
void define_versions(nb::module_& module);
void define_runs(nb::module_& module);
void define_pickling(nb::module_& module);

}  // namespace doric::python
