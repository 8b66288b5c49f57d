// All the versions under the user's paths, whether text, archives or packs, ready to be read one by one.
#pragma once

#include <deque>

#include "io/corpus/find.hpp"
#include "io/corpus/given.hpp"
#include "io/corpus/read.hpp"
#include "io/model/changed_lines.hpp"
#include "io/model/reshape.hpp"
#include "io/model/source_tree.hpp"
#include "io/pack/pack.hpp"

namespace doric {

struct ReadOptions {
  std::string faults;
  std::string outcomes;
  std::string failures;
  std::string source;
  FailingDigit failing;
  std::string exclude_tests;
  Level level = Level::as_written;
  bool keep_unjoined = false;  // for --aggregate max
  std::string version_name;    // keeps only this version
  std::string exclude_units;
  bool drop_unlisted_failures = false;
  bool lift_faults = false;
  bool cover_frames = true;
  TableOptions table;
  std::string fault_columns;
  std::string encoding;
  bool reverse_patches = false;
  std::string changed;
  bool list_all = false;  // of the files passed over, also those that are plainly no coverage
  // A promise to ask for no whole version and no fingerprint, which lets an archive's text go as soon as it is read.
  bool suspects_only = false;
  bool with_fault_lists = true;  // if not, a pack skips what only Top-k needs

  FaultMatching fault_matching() const { return {lift_faults, level, fault_columns, reverse_patches}; }
};

// Sorted by name. Threads may read versions at the same time. Reading throws an Error that names the cause.
class Corpus {
 public:
  // Throws if there is no version at all.
  Corpus(std::span<const std::string> paths, ReadOptions options, unsigned threads);
  Corpus(const Corpus&) = delete;
  Corpus& operator=(const Corpus&) = delete;

  std::size_t size() const { return sources_.size(); }
  std::string_view name(std::size_t index) const { return sources_[index].name; }

  // Returns a weight in rough proportion to the time that reading and scoring take, in units of a byte of text.
  std::uint64_t weight(std::size_t index) const;
  // A byte of packed bits takes as long to score as four of text to read, and every version costs something.
  static std::uint64_t weight_of_bits(std::uint64_t bytes) { return 40'000 + 4 * bytes; }
  // The bytes that suspects() reads.
  std::uint64_t input_bytes(std::size_t index) const;

  Version read(std::size_t index) const;
  // Reads at once what suspects() needs of these versions, if they are neighbours in a pack. Otherwise it is empty.
  // That saves 8% of a long run, which is most of what reading costs over mapping the file.
  Pack::Bytes read_ahead(std::size_t first, std::size_t last) const;
  // The result may point into `ahead`.
  Suspects suspects(std::size_t index, const Pack::Bytes* ahead = nullptr) const;
  // Returns whether it lies in a pack and no option changes it.
  bool is_as_packed(std::size_t index) const;

  // The files of a version's coverage, those of outcomes, and those of faults.
  std::vector<std::string> paths(std::size_t index) const;
  std::vector<std::string> outcome_paths(std::size_t index) const;
  std::vector<std::string> fault_paths(std::size_t index) const;
  // Returns the options that are built into its packs.
  PackOptions built_in_options() const;
  const Projects& projects() const { return projects_; }
  std::span<const PassedOver> passed_over() const { return found_.passed_over; }

  // Changes whenever read() may give something else.
  std::uint64_t fingerprint(std::size_t index) const { return fingerprint(index, false); }
  // The same for every faithful copy of the corpus, wherever it lies.
  std::uint64_t identity() const;

  // The folder that --source names for a version.
  static std::string source_folder(const std::string& source, std::string_view version_name);

  // The fingerprint of everything that a corpus of these paths would read, found without opening a file.
  static std::uint64_t quick_fingerprint(std::span<const std::string> paths, const ReadOptions& options,
                                         unsigned threads);

 private:
  // Where a version comes from: a pack, an archive as it streamed, or else text that has yet to be read.
  struct Source {
    std::string_view name;
    const Pack* pack;
    const Suspects* streamed;
    std::uint32_t index;  // in the pack, or among the versions found
  };

  std::uint64_t fingerprint(std::size_t index, bool across_copies) const;
  Input readable_input(const Source& source) const;
  void add_faults(const Source& source, Version& version) const;
  std::vector<File> failure_files(const Source& source) const;
  void add_failures(const Source& source, Version& version) const;
  void add_line_lengths(const Source& source, Version& version) const;
  void add_changes(const Source& source, Version& version) const;
  void add_packs();
  void require_given_faults() const;
  void check_packed_levels() const;
  bool adds_frames(const Source& source) const;
  bool must_lack_frames(const Source& source) const;
  void check_packed(const Source& source, const Version& version) const;

  void make_names_distinct();
  void pick(const std::string& name);
  std::optional<FaultFiles> given_faults(const Source& source) const;
  std::optional<FaultFiles> fault_files(const Source& source) const;
  OutcomeOptions outcome_options(const Source& source) const;
  OutcomeOptions required_outcomes(const Source& source) const;
  std::vector<File> outcome_files(const Source& source) const;
  [[noreturn]] void fail_to_find(std::span<const std::string> paths) const;

  ReadOptions options_;
  Reshaper reshaper_;
  Findings found_;
  std::deque<Pack> packs_;
  std::deque<std::string> longer_names_;
  std::vector<Source> sources_;
  std::vector<std::string_view> all_names_;  // set only if --version-name has picked one
  Projects projects_;
  std::optional<GivenFaults> given_faults_;
  std::optional<GivenOutcomes> given_outcomes_;
  std::optional<GivenOutcomes> given_failures_;
  std::vector<File> common_outcomes_;           // those given for all versions; empty if each has its own
  std::optional<ChangedLines> common_changes_;  // set if one diff serves all versions
  mutable SourceListings source_listings_;
  std::size_t versions_found_ = 0;  // before --version-name picked one
};

// Runs `read`, and returns the cause if the input turns out to be unreadable.
std::optional<std::string> try_reading(const std::function<void()>& read);

}  // namespace doric
