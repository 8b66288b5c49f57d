// Stores a corpus as a pack, from scratch or by re-reading only what changed.
#pragma once

#include "host/corpus/loading.hpp"

namespace doric {

struct PackOutcome {
  std::size_t versions = 0;
  std::size_t kept = 0;     // copied from the old pack without reading their files
  std::size_t dropped = 0;  // in the old pack, and gone now
  std::uint64_t bytes = 0;  // 0 if no version was readable: then nothing is written
};

// With `update`, versions whose files have not changed are copied from the pack that is there. An unreadable version
// is stored as such, so that `eval` reports it from the pack too.
PackOutcome pack_corpus(std::span<const std::string> paths, const std::string& output, bool update,
                        const Options& options, Warnings& warnings, Monitor& monitor);

// The versions must be in rising order of name, and kept in memory.
void pack_versions(const HeldCorpus& corpus, const std::string& output, Monitor& monitor);

}  // namespace doric
