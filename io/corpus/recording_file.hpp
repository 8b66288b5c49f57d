// Reads and writes the notes of a recording.
#pragma once

#include "io/model/recording_notes.hpp"

namespace doric {

inline constexpr std::string_view recording_notes_name = "notes.doric-run";
inline constexpr std::string_view recording_notes_start = R"({"origin":"doric run")";

std::string to_json(const RecordingNotes& notes);
// Returns null if the folder has none, as in a recording of release 1.3.0.
std::shared_ptr<const RecordingNotes> read_recording_notes(const std::string& folder);

}  // namespace doric
