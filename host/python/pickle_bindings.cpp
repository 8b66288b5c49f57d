// Lets pickle carry a version, as the record that a pack would hold.
#include "host/corpus/held_version.hpp"
#include "host/eval/run_record.hpp"
#include "host/plan/option_table.hpp"
#include "host/python/bindings.hpp"
#include "io/corpus/corpus.hpp"
#include "io/pack/record.hpp"

namespace doric::python {
namespace {

nb::bytes as_bytes(std::string_view text) { return nb::bytes(text.data(), text.size()); }
nb::bytes packed(const Version& version) { return as_bytes(pack::encode(version, find_suspects(version)).cold); }
Version unpacked(nb::handle bytes) { return pack::decode_cold(text_of(nb::cast<nb::bytes>(bytes))); }

// Paths need not be UTF-8, so texts travel as bytes.
template <class Value>
nb::object to_python(const Value& value) {
  if constexpr (std::is_same_v<Value, std::string>) {
    return as_bytes(value);
  } else if constexpr (std::is_same_v<Value, Texts>) {
    nb::list items;
    for (const std::string& text : value) items.append(as_bytes(text));
    return items;
  } else {
    return nb::cast(value);
  }
}

template <class Value>
void from_python(nb::handle given, Value& value) {
  if constexpr (std::is_same_v<Value, std::string>) {
    value = text_of(nb::cast<nb::bytes>(given));
  } else if constexpr (std::is_same_v<Value, Texts>) {
    for (const nb::handle item : given) from_python(item, value.emplace_back());
  } else {
    value = nb::cast<Value>(given);
  }
}

nb::dict origin_state(const Origin& origin) {
  nb::dict state;
  state["paths"] = to_python(origin.paths);
  state["built_in"] = origin.built_in;
  for (const OptionSpec& spec : option_table()) {
    if (spec.group == "reading")
      std::visit([&](auto field) { state[std::string(spec.name).c_str()] = to_python(origin.options.*field); },
                 spec.field);
  }
  return state;
}

// The versions of one corpus come one after another, and must share their origin for run.json to record it.
std::shared_ptr<const Origin> restore_origin(const nb::dict& state) {
  auto origin = std::make_shared<Origin>();
  from_python(state["paths"], origin->paths);
  from_python(state["built_in"], origin->built_in);
  for (const OptionSpec& spec : option_table()) {
    if (const std::string name(spec.name); state.contains(name.c_str()))
      std::visit([&](auto field) { from_python(state[name.c_str()], origin->options.*field); }, spec.field);
  }
  static std::shared_ptr<const Origin> last;
  if (!last || !origin_state(*last).equal(state)) last = origin;
  return last;
}

nb::dict state_of(const HeldVersion& held) {
  nb::dict state;
  state["format"] = pack::format_version;
  if (held.origin()) state["origin"] = origin_state(*held.origin());
  std::shared_ptr<const Version> version;
  if (const auto cause = try_reading([&] { version = held.whole(); })) {
    state["error"] = *cause;
    return state;
  }
  state["version"] = packed(*version);
  if (version->unjoined) state["unjoined"] = packed(*version->unjoined);
  Texts parts;
  for (std::size_t part = 0; part < version->parts.size(); ++part) parts.emplace_back(version->parts[part]);
  state["parts"] = parts;
  state["unit_of_part"] = version->unit_of_part;
  const ReadSummary& read = version->read_summary;
  state["read"] = to_python(Texts{read.format, read.outcomes_from, read.faults_from});
  return state;
}

std::shared_ptr<HeldVersion> restore(const nb::dict& state) {
  if (nb::cast<std::uint64_t>(state["format"]) != pack::format_version)
    throw Error(
        "this version was pickled by another release of Doric; a pack, from Corpus.save(), opens in every later one");
  const auto origin = state.contains("origin") ? restore_origin(nb::cast<nb::dict>(state["origin"])) : nullptr;
  if (state.contains("error")) return std::make_shared<HeldVersion>(nb::cast<std::string>(state["error"]), origin);
  Version version = unpacked(state["version"]);
  if (state.contains("unjoined")) version.unjoined = std::make_shared<const Version>(unpacked(state["unjoined"]));
  for (const std::string& part : nb::cast<Texts>(state["parts"])) version.parts.add(part);
  from_python(state["unit_of_part"], version.unit_of_part);
  Texts read;
  from_python(state["read"], read);
  version.read_summary.format = read.at(0);
  version.read_summary.outcomes_from = read.at(1);
  version.read_summary.faults_from = read.at(2);
  return std::make_shared<HeldVersion>(std::move(version), origin);
}

}  // namespace

void define_pickling(nb::module_& module) {
  module.def("state_of", state_of);
  module.def("restore", restore);
}

}  // namespace doric::python
