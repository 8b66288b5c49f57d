// A version that stays in memory, read and counted once.
#pragma once

#include "host/cli/command_line.hpp"
#include "host/python/watch.hpp"
#include "io/corpus.hpp"
#include "kernels/cpu/counter.hpp"

namespace doric::python {

// How versions were loaded, for run.json.
struct Origin {
  std::vector<std::string> paths;
  ReadOptions options;
};

// It never changes, so threads may share it.
class HeldVersion {
 public:
  explicit HeldVersion(Version version);
  HeldVersion(const std::shared_ptr<const Corpus>& corpus, std::size_t index, std::shared_ptr<const Origin> origin);

  // These two throw the cause if the version is unreadable. The suspects point into this object.
  std::shared_ptr<const Version> whole() const;
  Suspects suspects() const;

  const std::optional<std::string>& error() const { return error_; }
  const std::vector<InputWarning>& notes() const { return suspects_.notes; }
  const std::shared_ptr<const Origin>& origin() const { return origin_; }
  std::uint64_t weight() const { return Corpus::weight_of_bits(suspects_.columns.word_count() * 8); }

 private:
  void count();

  std::shared_ptr<const Origin> origin_;
  std::shared_ptr<const Version> whole_;
  // In place of whole_, since a pack stays mapped, and is far smaller.
  std::shared_ptr<const Corpus> packed_;
  std::size_t index_ = 0;
  std::optional<std::string> error_;
  Suspects suspects_;
  Counts counts_;
};

// In rising order of name.
using HeldCorpus = std::vector<std::pair<std::string, std::shared_ptr<HeldVersion>>>;

// The corpus, and its warnings.
std::pair<HeldCorpus, std::vector<std::string>> load(const cli::Arguments& arguments, Watch& watch);

void save_pack(const HeldCorpus& corpus, const std::string& path, Watch& watch);

}  // namespace doric::python
