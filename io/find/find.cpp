#include "io/find/find.hpp"

#include <algorithm>
#include <filesystem>
#include <unordered_map>

#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/find/archive.hpp"
#include "io/formats/test_outcomes.hpp"
#include "io/pack/pack.hpp"

namespace doric {
namespace {

bool is_buggy_lines(const File& file) { return file.plain_name().ends_with(".buggy.lines"); }

// A folder's `faults.txt`, or its only Defects4J file.
std::optional<FaultFiles> folder_faults(const Offer& offer) {
  if (const File* list = offer.find("faults.txt")) return FaultFiles{*list, std::nullopt};
  if (std::ranges::count_if(offer.files(), is_buggy_lines) != 1) return std::nullopt;
  return with_candidates(*std::ranges::find_if(offer.files(), is_buggy_lines), offer.files());
}

// What one folder holds. Any thread may work it out.
class Survey {
 public:
  struct Version {
    FoundVersion found;
    Input input;
    std::optional<FaultFiles> faults;
  };

  explicit Survey(const Listing& listing) : folder(listing.folder) {
    if (!listing.error.empty()) {
      add_error("", listing.error);
      return;
    }
    fault_files = named_fault_files(listing.files);
    Offer offer(listing.files, listing.named);
    offer.take(is_archive);
    for (const File* file : offer.take([&](const File& each) {
           return !each.member && (each.extension() == ".doric" || (offer.is_named(each) && is_pack(each.path())));
         })) {
      (offer.is_named(*file) ? named_packs : unnamed_packs).push_back(*file);
    }
    add_inputs(offer);
    for (const File* file :
         offer.take([&](const File& each) { return offer.is_named(each) && !starts_like_junit(offer.head(each)); })) {
      add_error(file->stem(),
                InputError(file->path(), 1,
                           "this is in no format that Doric reads: GZoltar, TCM, lcov, coverage.py JSON, a table, an "
                           "archive or a pack")
                    .what());
    }
  }

  std::shared_ptr<const Folder> folder;
  std::vector<Version> versions;
  std::vector<File> named_packs;
  std::vector<File> unnamed_packs;
  std::vector<FaultFiles> fault_files;
  std::optional<FaultFiles> faults_for_below;  // for a version in `sfl/txt`

 private:
  void add_inputs(Offer& offer) {
    std::vector<Input> inputs = find_inputs(offer);
    const std::optional<FaultFiles> shared = folder_faults(offer);
    if (inputs.empty()) faults_for_below = shared;
    for (Input& input : inputs) {
      Version& version = versions.emplace_back();
      version.found = {name_version({folder, input.stem, input.files[0].name}), nullptr, input.format};
      for (const File& file : input.files) version.found.bytes += file.size();
      const File* list = offer.find(lower(input.files[0].stem()) + ".faults");
      if (list == nullptr) list = offer.find(input.files[0].plain_name() + ".faults");
      if (list != nullptr) {
        version.faults = {*list, std::nullopt};
      } else if (shared && (inputs.size() == 1 || !is_buggy_lines(shared->list))) {
        version.faults = shared;
      }
      version.input = std::move(input);
    }
  }

  void add_error(const std::string& stem, const std::string& error) {
    versions.emplace_back().found = {name_version({folder, stem, stem}), std::make_shared<std::string>(error)};
  }
};

// Gathers the surveys, in the walk's order.
class Finder {
 public:
  void add(Survey& survey) {
    findings_.fault_files.add(survey.fault_files);
    std::ranges::move(survey.named_packs, std::back_inserter(findings_.packs));
    std::ranges::move(survey.unnamed_packs, std::back_inserter(unnamed_packs_));
    if (survey.faults_for_below) folder_faults_.emplace(survey.folder.get(), *survey.faults_for_below);
    const auto above = folder_faults_.find(version_folder(survey.folder.get()));
    for (Survey::Version& version : survey.versions) {
      FoundVersion& found = findings_.versions.emplace_back(std::move(version.found));
      found.first_file = findings_.files.size();
      for (const File& file : version.input.files) findings_.files.add(file);
      found.first_outcomes = findings_.files.size();
      for (const File& file : version.input.outcomes) findings_.files.add(file);
      found.end = findings_.files.size();
      if (!version.faults && above != folder_faults_.end()) version.faults = above->second;
      if (version.faults) found.faults = findings_.fault_files.keep(*version.faults);
    }
  }

  Findings finish() {
    std::vector<VersionName*> names;
    names.reserve(findings_.versions.size());
    for (FoundVersion& version : findings_.versions) names.push_back(&version.name);
    make_distinct(std::move(names));
    findings_.fault_files.seal();
    for (FoundVersion& version : findings_.versions) {
      version.name.more.reset();
      if (!version.faults && !version.error)
        version.faults = findings_.fault_files.find(version.name.text, findings_.files.folder_path(version.first_file));
    }
    if (findings_.versions.empty() && findings_.packs.empty()) findings_.packs = std::move(unnamed_packs_);
    return std::move(findings_);
  }

 private:
  Findings findings_;
  std::vector<File> unnamed_packs_;
  std::unordered_map<const Folder*, FaultFiles> folder_faults_;  // each keeps its folder alive
};

}  // namespace

Input Findings::input(const FoundVersion& version) const {
  return {version.format, files.range(version.first_file, version.first_outcomes),
          files.range(version.first_outcomes, version.end)};
}

std::optional<FaultFiles> Findings::faults(const FoundVersion& version) const {
  return version.faults ? std::optional(fault_files[*version.faults]) : std::nullopt;
}

Findings find_versions(std::span<const std::string> paths, unsigned threads) {
  Finder finder;
  walk(paths, Archives::opened, threads, [&](const Listing& listing) -> Delivery {
    return [&finder, survey = Survey(listing)]() mutable { finder.add(survey); };
  });
  return finder.finish();
}

GivenFaults::GivenFaults(const std::string& path) {
  walk({&path, 1}, Archives::opened, [&](const Listing& listing) {
    if (!listing.error.empty()) throw Error(listing.error);
    if (listing.named.empty()) return index_.add(named_fault_files(listing.files));
    const File& file = *std::ranges::find(listing.files, listing.named[0], &File::name);
    if (is_archive(file)) return;
    single_ = with_candidates(file, listing.files);
    index_.add(named_fault_files({&file, 1}));
  });
  index_.seal();
}

std::optional<FaultFiles> GivenFaults::find(std::string_view version_name, bool only_version) const {
  const auto named = index_.find(version_name, "");
  if (!single_) return named ? std::optional(index_[*named]) : std::nullopt;
  return named || only_version || !is_buggy_lines(single_->list) ? single_ : std::nullopt;
}

std::vector<File> find_outcome_files(const std::string& path) {
  std::vector<File> files;
  walk({&path, 1}, Archives::left_closed, [&](const Listing& listing) {
    Offer offer(listing.files, listing.named);
    std::ranges::copy(listing.named.empty() ? find_junit(offer, "") : std::vector{File::on_disk(path)},
                      std::back_inserter(files));
  });
  if (files.empty()) throw InputError(path, 0, "the folder holds no JUnit XML");
  return files;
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
