#include "io/find/find.hpp"

#include <algorithm>
#include <filesystem>
#include <unordered_map>

#include "io/error.hpp"
#include "io/find/archive.hpp"
#include "io/find/naming.hpp"
#include "io/formats/test_outcomes.hpp"
#include "io/hash.hpp"
#include "io/pack/pack.hpp"
#include "io/text/strings.hpp"

namespace doric {
namespace {

bool is_buggy_lines(const File& file) { return file.plain_name().ends_with(".buggy.lines"); }

// A folder's `faults.txt`, or its only Defects4J file.
std::optional<FaultFiles> folder_faults(const Offer& offer) {
  if (const File* list = offer.find("faults.txt")) return FaultFiles{*list, std::nullopt};
  if (std::ranges::count_if(offer.files(), is_buggy_lines) != 1) return std::nullopt;
  return with_candidates(*std::ranges::find_if(offer.files(), is_buggy_lines), offer.files());
}

class Finder {
 public:
  void visit(const Listing& listing) {
    if (!listing.error.empty()) return add_error(listing.folder, "", listing.error);
    index_.add(listing.files);
    Offer offer(listing.files, listing.named);
    offer.take(is_archive);
    for (const File* file : offer.take([&](const File& each) {
           return !each.member && (each.extension() == ".doric" || (offer.is_named(each) && is_pack(each.path())));
         })) {
      (offer.is_named(*file) ? findings_.packs : unnamed_packs_).push_back(*file);
    }

    std::vector<Input> inputs = find_inputs(offer);
    const std::optional<FaultFiles> shared = folder_faults(offer);
    if (shared && inputs.empty()) folder_faults_.emplace(listing.folder.get(), *shared);
    for (Input& input : inputs) {
      const File* list = offer.find(lower(input.files[0].stem()) + ".faults");
      if (list == nullptr) list = offer.find(input.files[0].plain_name() + ".faults");
      FoundVersion& version = add(listing.folder, std::move(input));
      if (list != nullptr) {
        version.faults = std::make_unique<FaultFiles>(FaultFiles{*list, std::nullopt});
      } else if (shared && (inputs.size() == 1 || !is_buggy_lines(shared->list))) {
        version.faults = std::make_unique<FaultFiles>(*shared);
      }
    }
    for (const File* file :
         offer.take([&](const File& each) { return offer.is_named(each) && !starts_like_junit(offer.head(each)); })) {
      add_error(listing.folder, file->stem(),
                InputError(file->path(), 1,
                           "this is in no format that Doric reads: GZoltar, TCM, lcov, coverage.py JSON, a table, an "
                           "archive or a pack")
                    .what());
    }
  }

  Findings finish() {
    std::vector<Whereabouts> places;
    places.reserve(folders_.size());
    for (std::size_t index = 0; index < folders_.size(); ++index) {
      const Input& input = findings_.versions[index].input;
      places.push_back({folders_[index].get(), input.stem, input.files.empty() ? input.stem : input.files[0].name});
    }
    std::vector<std::string> names = name_versions(places);
    index_.seal();
    for (std::size_t index = 0; index < names.size(); ++index) {
      FoundVersion& version = findings_.versions[index];
      version.name = std::move(names[index]);
      if (version.faults) continue;
      const auto above = folder_faults_.find(version_folder(folders_[index].get()));
      const auto faults =
          above != folder_faults_.end() ? above->second : index_.find(version.name, folders_[index]->path);
      if (faults) version.faults = std::make_unique<FaultFiles>(*faults);
    }
    if (findings_.versions.empty() && findings_.packs.empty()) findings_.packs = std::move(unnamed_packs_);
    return std::move(findings_);
  }

 private:
  FoundVersion& add(const std::shared_ptr<const Folder>& folder, Input input) {
    folders_.push_back(folder);
    return findings_.versions.emplace_back(FoundVersion{"", std::move(input), nullptr, ""});
  }

  void add_error(const std::shared_ptr<const Folder>& folder, std::string stem, std::string error) {
    add(folder, {nullptr, {}, {}, std::move(stem)}).error = std::move(error);
  }

  Findings findings_;
  std::vector<std::shared_ptr<const Folder>> folders_;
  std::vector<File> unnamed_packs_;
  FaultIndex index_;
  std::unordered_map<const Folder*, FaultFiles> folder_faults_;  // for versions in `sfl/txt` below them
};

}  // namespace

Findings find_versions(std::span<const std::string> paths) {
  Finder finder;
  walk(paths, Archives::opened, [&](const Listing& listing) { finder.visit(listing); });
  return finder.finish();
}

GivenFaults::GivenFaults(const std::string& path) {
  walk({&path, 1}, Archives::opened, [&](const Listing& listing) {
    if (!listing.error.empty()) throw Error(listing.error);
    if (listing.named.empty()) return index_.add(listing.files);
    const File& file = *std::ranges::find(listing.files, listing.named[0], &File::name);
    if (is_archive(file)) return;
    single_ = with_candidates(file, listing.files);
    index_.add(std::vector{file});
  });
  index_.seal();
}

std::optional<FaultFiles> GivenFaults::find(std::string_view version_name, bool only_version) const {
  std::optional<FaultFiles> named = index_.find(version_name, "");
  if (!single_) return named;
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

std::uint64_t fingerprint_paths(std::span<const std::string> paths, std::uint64_t seed) {
  for (const std::string& path : paths) seed = hash_bytes(std::filesystem::absolute(path).string(), seed);
  walk(paths, Archives::left_closed, [&](const Listing& listing) {
    seed = hash_bytes(listing.folder->path + listing.error, seed);
    for (const File& file : listing.files) {
      if (file.extension() != ".doric" || std::ranges::binary_search(listing.named, file.name))
        seed = file.fingerprint(seed);
    }
  });
  return seed;
}

}  // namespace doric
