#include "io/corpus/find.hpp"

#include <algorithm>
#include <filesystem>
#include <unordered_map>

#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/corpus/read.hpp"
#include "io/corpus/test_folders.hpp"
#include "io/files/text_stream.hpp"

namespace doric {
namespace {

std::shared_ptr<const Suspects> parse_marked_tcm(const File& file, const Reshaper& reshaper) {
  // A file such as `coverage.tcm` has a folder to itself, and there often a report.
  if (file.extension() != ".tcm" || is_generic_stem(file.stem())) return nullptr;
  // A file with no mark would be parsed twice.
  if (const auto text = open_bytes(file)->bytes_in_place(); text && !contains(*text, "|")) return nullptr;
  try {
    bool has_traces = false;
    const Suspects suspects = read_suspects({&tcm_format, {file}}, {.with_failures = true}, reshaper,
                                            [&](const Version& version) { has_traces = !version.failures.empty(); });
    return suspects.faults.count == 0 || has_traces ? nullptr : std::make_shared<const Suspects>(suspects.compacted());
  } catch (const Error&) {
    return nullptr;  // the text is kept, and reading it in its turn reports the error
  }
}

// Gathers the surveys, in the walk's order.
class Finder {
 public:
  explicit Finder(const FindOptions& options) : options_(options) {}

  void add(Survey& survey) {
    findings_.fault_files.add(survey.fault_files);
    std::ranges::move(survey.named_packs, std::back_inserter(findings_.packs));
    std::ranges::move(survey.unnamed_packs, std::back_inserter(unnamed_packs_));
    std::ranges::move(survey.passed_over, std::back_inserter(findings_.passed_over));
    if (survey.test_folder) {
      folder_facts_.emplace(survey.folder.get(), test_folders_.size());
      test_folders_.push_back(std::move(*survey.test_folder));
    }
    // A version in `sfl/txt` has its faults, and perhaps its outcomes, further up.
    const auto above = folder_facts_.find(version_folder(survey.folder.get()));
    for (SurveyedVersion& version : survey.versions) {
      if (above != folder_facts_.end() && above->first != survey.folder.get()) {
        const TestFolder& facts = test_folders_[above->second];
        if (!version.faults) version.faults = facts.faults;
        if (version.input.outcomes.empty()) version.input.outcomes = facts.outcomes;
      }
      add(std::move(version));
    }
  }

  Findings finish() {
    findings_.fault_files.seal();
    const std::function is_known = [&](const VersionLocation& place) {
      const std::string name = name_version(place).text;
      return options_.is_known(name) || findings_.fault_files.find(name, "", {}).has_value();
    };
    for (SurveyedVersion& version : join_test_folders(test_folders_, is_known)) add(std::move(version));
    const bool has_better = !findings_.versions.empty() || !findings_.packs.empty();
    for (SurveyedVersion& version : doubtful_) {
      if (!has_better || is_known(version.place) || (options_.take_doubtful && version.input.format == &table_format)) {
        keep(std::move(version));
      } else {
        findings_.passed_over.push_back({version.input.files[0].path(),
                                         "it may be coverage, but is not clearly a version; name it to have it read",
                                         true});
      }
    }

    std::vector<VersionName*> names;
    names.reserve(findings_.versions.size());
    for (FoundVersion& version : findings_.versions) names.push_back(&version.name);
    make_distinct(names);
    drop_wrappers(names);
    const Projects projects(names.size(), [&](std::size_t index) { return std::string_view(names[index]->text); });
    for (FoundVersion& version : findings_.versions) {
      version.name.more.reset();
      if (!version.faults && !version.error)
        version.faults =
            findings_.fault_files.find(version.name.text, findings_.files.folder_path(version.first_file), projects);
    }
    if (findings_.versions.empty() && findings_.packs.empty()) findings_.packs = std::move(unnamed_packs_);
    return std::move(findings_);
  }

 private:
  void add(SurveyedVersion version) {
    version.doubtful ? doubtful_.push_back(std::move(version)) : keep(std::move(version));
  }

  void keep(SurveyedVersion version) {
    FoundVersion& found = findings_.versions.emplace_back(FoundVersion{name_version(std::move(version.place))});
    if (!version.error.empty()) found.error = std::make_shared<std::string>(std::move(version.error));
    if (!version.input.test_names.empty())
      found.test_names = std::make_shared<std::vector<std::string>>(std::move(version.input.test_names));
    findings_.has_streamed_too_much |= version.streamed && !version.input.outcomes.empty();
    found.format = version.input.format;
    found.bytes = version.bytes;
    found.streamed = std::move(version.streamed);
    found.first_file = findings_.files.size();
    for (const File& file : version.input.files) findings_.files.add(file);
    found.first_outcomes = findings_.files.size();
    for (const File& file : version.input.outcomes) findings_.files.add(file);
    found.end = findings_.files.size();
    if (version.faults) found.faults = findings_.fault_files.keep(*version.faults);
  }

  const FindOptions& options_;
  Findings findings_;
  std::vector<File> unnamed_packs_;
  std::vector<SurveyedVersion> doubtful_;
  std::vector<TestFolder> test_folders_;
  std::unordered_map<const Folder*, std::size_t> folder_facts_;  // each folder is kept alive by its facts
};

}  // namespace

Input Findings::input(const FoundVersion& version) const {
  return {version.format, files.range(version.first_file, version.first_outcomes),
          files.range(version.first_outcomes, version.end), "",
          version.test_names ? *version.test_names : std::vector<std::string>()};
}

std::optional<FaultFiles> Findings::faults(const FoundVersion& version) const {
  return version.faults ? std::optional(fault_files[*version.faults]) : std::nullopt;
}

Findings find_versions(std::span<const std::string> paths, const FindOptions& options) {
  Finder finder(options);
  const auto visit = [&](const Listing& listing) -> Delivery {
    const EncodingScope encoding(options.encoding);
    return [&finder, survey = Survey(listing, options.list_all)]() mutable { finder.add(survey); };
  };
  const MemberParser parse = [&](const File& file) {
    const EncodingScope encoding(options.encoding);
    return parse_marked_tcm(file, *options.stream_with);
  };
  walk(paths, Archives::opened, options.threads, visit, options.stream_with != nullptr ? parse : nullptr);
  return finder.finish();
}

std::uint64_t fingerprint_paths(std::span<const std::string> paths, std::uint64_t seed, unsigned threads) {
  for (const std::string& path : paths) seed = hash_bytes(std::filesystem::absolute(path).string(), seed);
  walk(paths, Archives::left_closed, threads, [&](const Listing& listing) -> Delivery {
    std::uint64_t hash = hash_bytes(listing.folder->path + listing.error);
    for (const File& file : listing.files) {
      if (file.extension() != ".doric" || std::ranges::binary_search(listing.named, file.name))
        hash = file.fingerprint(hash);
    }
    return [&seed, hash] { seed = hash_number(hash, seed); };
  });
  return seed;
}

}  // namespace doric
