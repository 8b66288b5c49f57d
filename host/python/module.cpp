// The module doric._engine, and its errors.
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "host/metrics/plan.hpp"
#include "host/plan/monitor.hpp"
#include "host/plan/option_table.hpp"
#include "host/python/bindings.hpp"
#include "io/base/encoding.hpp"
#include "io/base/error.hpp"

namespace doric::python {
namespace {

void translate_error(const std::exception_ptr& thrown, void* module_pointer) {
  const nb::handle module(static_cast<PyObject*>(module_pointer));
  try {
    std::rethrow_exception(thrown);
  } catch (const WriteError& cause) {
    PyErr_SetObject(module.attr("WriteError").ptr(), nb::make_tuple(cause.code().value(), to_utf8(cause.what())).ptr());
  } catch (const std::runtime_error& cause) {
    PyErr_SetString(module.attr("Error").ptr(), for_python(cause.what()).c_str());
  }
}

void define_errors(nb::module_& module) {
  const nb::handle error = PyErr_NewExceptionWithDoc("doric.Error", "Bad input or options.", PyExc_ValueError, nullptr);
  module.attr("Error") = error;
  module.attr("WriteError") =
      nb::handle(PyErr_NewExceptionWithDoc("doric._engine.WriteError", "A file could not be written.",
                                           nb::make_tuple(nb::handle(PyExc_OSError), error).ptr(), nullptr));
  nb::register_exception_translator(translate_error, module.inc_ref().ptr());
}

}  // namespace

std::string for_python(std::string_view message) { return to_utf8(respell(message, Spelling::python)); }

Texts for_python(const Warnings& warnings) {
  Texts texts = warnings.all();
  for (std::string& text : texts) text = for_python(text);
  return texts;
}

}  // namespace doric::python

NB_MODULE(_engine, module) {
  using namespace doric;
  // A notebook's globals often outlive the module, which is no leak.
  nanobind::set_leak_warnings(false);
  keeps_gpu_between_runs = true;
  module.attr("VERSION") = DORIC_VERSION;
  python::define_errors(module);
  nanobind::class_<Monitor>(module, "Monitor")
      .def(nanobind::init())
      .def("progress_bar", &Monitor::progress_bar)
      .def("stop", &Monitor::stop);
  python::define_options(module);
  python::define_versions(module);
  python::define_runs(module);
  python::define_pickling(module);
  // A call that Ctrl-C abandoned may still be running at exit, and static destructors would pull its data from under
  // it.
  module.def("skip_destructors_at_exit", [] {
    ::on_exit(
        [](int status, void*) {
          std::fflush(nullptr);
          ::_exit(status);
        },
        nullptr);
  });
}
