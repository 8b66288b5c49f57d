// A version that a library's caller holds: one that was built in memory, or one of a corpus.
#pragma once

#include <memory>

#include "host/plan/doric/options.hpp"
#include "io/corpus/corpus.hpp"
#include "kernels/cpu/counter.hpp"

namespace doric {

// How versions were loaded, which run.json records.
struct Origin {
  std::vector<std::string> paths;
  Options options;
  PackOptions built_in = {};  // of the packs among the paths

  // Returns all the options that shaped the versions. Those that were given now overrule those of the packs.
  Options shaping_options() const;
  // Returns the same as a pack stores them.
  PackOptions for_pack() const;
};

// Threads may share a HeldVersion once it is const.
class HeldVersion {
 public:
  explicit HeldVersion(Version version, std::shared_ptr<const Origin> origin = nullptr);
  // A version that was unreadable.
  HeldVersion(std::string error, std::shared_ptr<const Origin> origin)
      : origin_(std::move(origin)), is_in_memory_(true), error_(std::move(error)) {}
  // The version is read again at each use, until keep_in_memory() is called.
  HeldVersion(std::shared_ptr<const Corpus> corpus, std::size_t index, std::shared_ptr<const Origin> origin);

  // Reads and counts the version once, so that each later evaluation only scores it.
  void keep_in_memory();

  // These two throw the cause if the version is unreadable. The suspects may point into this object.
  std::shared_ptr<const Version> whole() const;
  Suspects suspects() const;
  std::uint64_t weight() const;
  const std::shared_ptr<const Origin>& origin() const { return origin_; }

  // These two are known only for a version that is kept in memory.
  const std::optional<std::string>& error() const { return error_; }
  const std::vector<InputWarning>& notes() const { return suspects_.notes; }

 private:
  std::shared_ptr<const Origin> origin_;
  // The corpus is let go when the version is kept in memory, unless it is a pack, which is far smaller than `whole_`.
  std::shared_ptr<const Corpus> corpus_;
  std::size_t index_ = 0;
  std::shared_ptr<const Version> whole_;
  bool is_in_memory_ = false;
  std::optional<std::string> error_;
  Suspects suspects_;
  Counts counts_;
};

// Versions with their names.
using HeldCorpus = std::vector<std::pair<std::string, std::shared_ptr<HeldVersion>>>;

}  // namespace doric
