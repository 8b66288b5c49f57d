// Stores a corpus as a pack, from scratch or by re-reading only what changed.
#pragma once

#include "host/metrics/version_result.hpp"
#include "io/corpus.hpp"

namespace doric {

struct PackRequest {
  std::vector<std::string> paths;
  std::string output;
  ReadOptions options;
  bool update = false;
  unsigned threads = 1;
};

struct PackOutcome {
  std::size_t versions = 0;
  std::size_t kept = 0;          // copied from the old pack without reading their files
  std::size_t dropped = 0;       // in the old pack, and gone now
  std::uint64_t bytes = 0;       // 0 if no version was readable: then nothing is written
  std::string old_pack_problem;  // why the old pack was of no use, if there was one
  std::vector<PassedOver> passed_over;
};

// `on_read` gets the name and notes of each version that was read, or the cause if it was unreadable, and
// how far the work is. An unreadable version is stored as such, so that `eval` reports it from the pack too.
using PackObserver = std::function<void(const VersionResult& version, std::size_t done, std::size_t total)>;
PackOutcome pack_corpus(const PackRequest& request, const PackObserver& on_read);

}  // namespace doric
