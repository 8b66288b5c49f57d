// Gives Python the table of options, and sets each from a value of its own type.
#include <algorithm>

#include "host/plan/option_table.hpp"
#include "host/python/bindings.hpp"

namespace doric::python {
namespace {

// The names are in the order of OptionSpec::Field.
constexpr std::array type_names{"text", "number", "integer", "switch", "integer", "list"};

nb::list option_rows() {
  const Options defaults;
  nb::list rows;
  for (const OptionSpec& spec : option_table()) {
    rows.append(nb::make_tuple(spec.python_name(), spec.group, type_names[spec.field.index()], spec.placeholder,
                               std::visit([&](auto field) { return nb::cast(defaults.*field); }, spec.field),
                               for_python(spec.help)));
  }
  return rows;
}

// The package has converted the value to the option's type. A list gets its items one by one.
void set_option(Options& options, std::size_t index, nb::handle value) {
  const OptionSpec& spec = option_table()[index];
  if (nb::isinstance<nb::bytes>(value)) {
    spec.set_from_text(options, text_of(nb::borrow<nb::bytes>(value)));
  } else if (const auto* is_on = std::get_if<bool Options::*>(&spec.field)) {
    options.** is_on = nb::cast<bool>(value);
  } else if (const auto* real = std::get_if<double Options::*>(&spec.field)) {
    options.** real = nb::cast<double>(value);
  } else {
    spec.set_integer(options, nb::cast<std::int64_t>(value));
  }
}

}  // namespace

void define_options(nb::module_& module) {
  module.attr("OPTIONS") = option_rows();
  nb::class_<Options>(module, "Options").def(nb::init()).def("set", set_option);
}

}  // namespace doric::python
