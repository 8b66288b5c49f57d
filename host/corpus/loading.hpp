// The ways in which versions enter the engine: from files, or from a caller's arrays.
#pragma once

#include "host/corpus/held_version.hpp"
#include "host/plan/monitor.hpp"
#include "host/plan/warnings.hpp"

namespace doric {

// Finds the versions under the paths, without reading them. See ReadOptions for the two switches.
std::shared_ptr<const Corpus> open_corpus(std::span<const std::string> paths, const Options& options,
                                          Warnings& warnings, bool suspects_only = false, bool with_fault_lists = true);

// The same, as versions that a caller may hold one by one.
HeldCorpus open_versions(const std::vector<std::string>& paths, const Options& options, Warnings& warnings);

HeldCorpus hold_lazily(const std::shared_ptr<const Corpus>& corpus, Origin origin);

// Reads them all into memory. Throws if none is readable.
HeldCorpus load_versions(const std::vector<std::string>& paths, const Options& options, Warnings& warnings,
                         Monitor& monitor);

struct NamedVersion {
  std::string name;
  Version version;
};

// Throws if the paths hold several versions.
NamedVersion load_one_version(std::span<const std::string> paths, const Options& options, Warnings& warnings);

// `covered` has a row for each outcome and a column for each unit. `tests` may be empty. A fault is a list of units.
Version build_version(BitMatrix covered, std::vector<std::uint8_t> failed, std::span<const std::string> units,
                      std::span<const std::string> tests, std::span<const std::vector<std::uint32_t>> faults);

}  // namespace doric
