#include "io/corpus/recording_file.hpp"

#include <filesystem>
#include <nlohmann/json.hpp>

#include "io/files/json.hpp"
#include "io/files/text_stream.hpp"

namespace doric {

using Json = nlohmann::ordered_json;

std::string to_json(const RecordingNotes& notes) {
  Json failures = Json::array();
  for (const auto& [name, message, trace] : notes.failures)
    failures.push_back({{"name", name}, {"message", message}, {"trace", trace}});
  const Json json{{"origin", "doric run"},
                  {"time", notes.time},
                  {"method", notes.method},
                  {"exclude_tests", notes.exclude_tests},
                  {"exclude_units", notes.exclude_units},
                  {"failures", failures},
                  {"reruns", notes.reruns},
                  {"changes", notes.changes},
                  {"sources", notes.sources}};
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::shared_ptr<const RecordingNotes> read_recording_notes(const std::string& folder) {
  File file = File::on_disk(join_path(folder, recording_notes_name));
  if (std::error_code ignored; !std::filesystem::exists(file.name, ignored)) return nullptr;
  file.is_utf8 = true;
  const Buffer<char> bytes = read_text(file);
  const std::string_view text(bytes.data(), bytes.size());
  check_json_depth(text, file.name);
  try {
    const nlohmann::json json = nlohmann::json::parse(text);
    RecordingNotes notes{json.at("time"),   json.at("method"),  json.at("exclude_tests"), json.at("exclude_units"), {},
                         json.at("reruns"), json.at("changes"), json.at("sources")};
    for (const nlohmann::json& test : json.at("failures"))
      notes.failures.push_back({test.at("name"), test.at("message"), test.at("trace")});
    for (auto& [path, lines] : notes.changes) std::ranges::sort(lines);
    return std::make_shared<const RecordingNotes>(std::move(notes));
  } catch (const nlohmann::json::exception&) {
    throw InputError(file.name, 1, "it is damaged: record again, or delete it to rank the coverage alone");
  }
}

}  // namespace doric
