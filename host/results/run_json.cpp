#include "host/results/run_json.hpp"

#include <fmt/format.h>

#include <map>
#include <nlohmann/json.hpp>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/files/json.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

using Json = nlohmann::ordered_json;
constexpr int result_format_version = 3;

// Formats 1 and 2 lack the options that their release did not have yet, and which so had these values.
constexpr std::string_view settings_of_release_1 = R"({
  "ties": "first", "to": "first", "needs": "one", "protocol": "effort", "versions": null, "cut": 0,
  "smoothing": 0.5, "update_bound": 20, "weight": "1", "with_candidates": false,
  "faults": null, "outcomes": null, "drop_unlisted_failures": false, "failing": null, "exclude_tests": null,
  "exclude_units": null, "lift_faults": false, "level": null, "version_name": null, "outcome_column": null,
  "rows": null, "aggregate": "join", "failures": null, "source": null, "cover_frames": false,
  "reverse_patches": false, "changed": null, "sample_passing": 1.0, "repeats": 1, "seed": 0})";

// Returns the settings of format 1 or 2 in today's words.
Json migrated(const Json& stored) {
  Json settings = Json::parse(settings_of_release_1);
  settings.update(stored);
  if (settings["ties"] == "expected") settings["ties"] = "average";
  if (settings["level"].is_null()) settings["aggregate"] = nullptr;
  return settings;
}

RunRecord from_json(const Json& json) {
  RunRecord run;
  run.program_version = json.at("program_version");
  run.paths = json.value("paths", run.paths);
  run.started = json.value("started", "");
  run.label = json.value("label", "");
  const Json machine = json.value("machine", Json::object());
  run.host = machine.value("host", "");
  run.processor = machine.value("processor", "");
  const bool is_of_release_1 = json.at("format_version") < 3;
  const Json settings = is_of_release_1 ? migrated(json.at("settings")) : json.at("settings");
  for (const auto& [name, value] : settings.get_ref<const Json::object_t&>())
    run.settings.emplace_back(name, value.dump());
  if (!is_of_release_1) {
    for (const auto& [name, digits] : json.at("checksums").get_ref<const Json::object_t&>())
      run.checksums.emplace_back(name, digits);
  }
  run.methods = json.value("methods", run.methods);
  run.model = json.value("model", "");
  if (!run.model.empty()) run.learning = json.at("learning").dump();
  const Json rankings = json.value("rankings", Json::object());
  for (const auto& [name, counts] : rankings.get_ref<const Json::object_t&>())
    run.rankings.push_back({name, {counts.at("missing"), counts.at("names"), counts.at("unmatched")}});
  if (json.contains("shard")) {
    const Json& shard = json.at("shard");
    run.shard = {{shard.at("index"), shard.at("count")}, shard.at("corpus"), shard.at("corpus_versions")};
  }
  if (json.contains("fingerprint"))
    run.fingerprint = std::strtoull(json.at("fingerprint").get<std::string>().c_str(), nullptr, 16);
  run.backend = json.at("backend");
  if (json.contains("versions_scored")) {
    run.cpu_versions = json.at("versions_scored").at("cpu");
    run.gpu_versions = json.at("versions_scored").at("cuda");
  }
  run.threads = json.value("threads", 1U);
  run.find_seconds = json.at("timings").value("find_seconds", 0.0);
  run.score_seconds = json.at("timings").value("score_seconds", 0.0);
  return run;
}

}  // namespace

std::string to_json(const RunRecord& run) {
  Json json{{"format_version", result_format_version}, {"program_version", run.program_version}, {"paths", run.paths}};
  for (const auto& [name, value] : run.settings) json["settings"][name] = Json::parse(value);
  // Appended directly: looking each name up first would take time in the square of their number.
  auto& formulas = (json["formulas"] = Json::object()).get_ref<Json::object_t&>();
  for (const auto& [name, formula] : run.formulas) formulas.emplace_back(name, formula);
  if (!run.methods.empty()) json["methods"] = run.methods;
  for (const auto& [name, counts] : run.rankings)
    json["rankings"][name] = {{"missing", counts.missing}, {"names", counts.names}, {"unmatched", counts.unmatched}};
  if (run.shard) {
    json["shard"] = {{"index", run.shard->shard.index},
                     {"count", run.shard->shard.count},
                     {"corpus", run.shard->corpus},
                     {"corpus_versions", run.shard->corpus_versions}};
  }
  if (run.fingerprint) json["fingerprint"] = fmt::format("{:016x}", *run.fingerprint);
  if (!run.started.empty()) json["started"] = run.started;
  if (!run.label.empty()) json["label"] = run.label;
  json["repeats"] = run.repeats();
  if (!run.model.empty()) {
    json["model"] = run.model;
    json["learning"] = Json::parse(run.learning);
  }
  for (const auto& [name, digits] : run.checksums) json["checksums"][name] = digits;
  json["machine"] = {{"host", run.host}, {"processor", run.processor}};
  json["backend"] = run.backend;
  json["versions_scored"] = {{"cpu", run.cpu_versions}, {"cuda", run.gpu_versions}};
  json["threads"] = run.threads;
  json["timings"] = {{"find_seconds", run.find_seconds}, {"score_seconds", run.score_seconds}};
  return json.dump(2) + "\n";
}

RunRecord read_run_record(const std::string& path) {
  const Buffer<char> bytes = read_text(File::on_disk(path));
  const std::string_view text(bytes.data(), bytes.size());
  check_json_depth(text, path);
  // The formulas are taken as they pass, since an ordered object searches all its keys for each new one.
  RunRecord::Pairs formulas;
  bool in_formulas = false;
  const auto take_formulas = [&](int depth, Json::parse_event_t event, const Json& value) {
    if (depth == 1 && event == Json::parse_event_t::key) in_formulas = value == "formulas";
    if (!in_formulas || depth != 2 || !value.is_string()) return true;
    if (event == Json::parse_event_t::key) formulas.emplace_back(value, "");
    if (event == Json::parse_event_t::value && !formulas.empty()) formulas.back().second = value;
    return false;
  };
  const Json json = Json::parse(text, take_formulas, false);
  if (json.is_discarded()) throw json_syntax_error(text, path);
  try {
    const int version = json.at("format_version");
    if (version > result_format_version) {
      throw InputError(
          path, 0,
          fmt::format("the results have format version {}, which is newer than this program's {}: upgrade Doric",
                      version, result_format_version));
    }
    RunRecord run = from_json(json);
    run.formulas = std::move(formulas);
    if (std::ranges::count(tie_names, run.setting("ties")) == 0)
      throw InputError(path, 1, "this is not a record of a Doric run: it names no rule for ties");
    if (json.value("repeats", 1U) != run.repeats() || run.repeats() == 0 || run.repeats() > limits::repeats)
      throw InputError(path, 1, "this is not a record of a Doric run: its number of repeats is wrong");
    return run;
  } catch (const Json::exception& error) {
    const std::string_view cause = error.what();
    throw InputError(path, 1, fmt::format("this is not a record of a Doric run:{}", cause.substr(cause.find(']') + 1)));
  }
}

std::vector<std::string> differences(const RunRecord& from, const RunRecord& to) {
  std::vector<std::string> lines;
  for (const bool formulas : {false, true}) {
    const RunRecord::Pairs& earlier = formulas ? from.formulas : from.settings;
    const std::map<std::string, std::string> before(earlier.begin(), earlier.end());
    for (const auto& [name, value] : formulas ? to.formulas : to.settings) {
      const auto old = before.find(name);
      if (old == before.end() || old->second == value) continue;
      lines.push_back(formulas ? fmt::format("formula {}: {} -> {}", name, old->second, value)
                               : fmt::format("{}: {} -> {}", name, setting_text(old->second), setting_text(value)));
    }
  }
  return lines;
}

std::vector<std::string> differences_in_judging(const RunRecord& from, const RunRecord& to) {
  std::vector<std::string> lines = differences(from, to);
  std::erase_if(lines, [](std::string_view line) {
    return !is_one_of(take_until(line, ':'),
                      {"protocol", "ties", "to", "needs", "cut", "with_candidates", "level", "aggregate"});
  });
  return lines;
}

}  // namespace doric
