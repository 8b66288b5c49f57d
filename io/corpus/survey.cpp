#include "io/corpus/survey.hpp"

#include <algorithm>

#include "io/base/error.hpp"
#include "io/base/input_watch.hpp"
#include "io/base/strings.hpp"
#include "io/files/archive.hpp"
#include "io/files/text_stream.hpp"
#include "io/pack/pack.hpp"

namespace doric {
namespace {

bool is_buggy_lines(const File& file) { return file.plain_name().ends_with(".buggy.lines"); }

// A folder's `faults.txt`, or its only Defects4J file.
std::optional<FaultFiles> folder_faults(const FolderFiles& folder_files) {
  if (const File* list = folder_files.find("faults.txt")) return FaultFiles{*list, std::nullopt};
  if (std::ranges::count_if(folder_files.files(), is_buggy_lines) != 1) return std::nullopt;
  return with_candidates(*std::ranges::find_if(folder_files.files(), is_buggy_lines), folder_files.files());
}

bool is_doubtful(const Input& input) {
  try {
    return input.format->is_doubtful != nullptr && input.format->is_doubtful(input);
  } catch (const Error&) {
    return true;
  }
}

void add_inputs(Survey& survey, FolderFiles& folder_files) {
  std::vector<Input> inputs = find_inputs(folder_files);
  const std::size_t versions = inputs.size() + survey.versions.size();
  const std::optional<FaultFiles> shared = inputs.empty() ? std::nullopt : folder_faults(folder_files);
  for (Input& input : inputs) {
    const File& first = input.files[0];
    SurveyedVersion& version =
        survey.versions.emplace_back(SurveyedVersion{{survey.folder, input.stem, first.name, input.is_variant}});
    for (const File& file : input.files) version.bytes += file.size();
    const File* const list = folder_files.faults_of(first);
    if (list != nullptr) {
      version.faults = {*list, std::nullopt};
    } else if (shared && (versions == 1 || !is_buggy_lines(shared->list))) {
      version.faults = shared;
    }
    // A list for the whole folder speaks for a file only if nothing else is there.
    version.doubtful =
        list == nullptr && (!shared || versions > 1) && !folder_files.is_named(first) && is_doubtful(input);
    version.input = std::move(input);
  }
}

// A report beside the test's coverage may give its name, folders and all.
std::size_t count_folders_in_name(const TestFolder& found) {
  const std::string stem = found.tests.files[0].stem();
  const auto report = std::ranges::find(found.outcomes, stem, &File::stem);
  if (report == found.outcomes.end() || report->extension() != ".xml") return 0;
  try {
    for (const TestOutcome& test : read_junit(*report).tests) {
      if (test.name.ends_with(found.folder->name + "/" + stem))
        return static_cast<std::size_t>(std::ranges::count(test.name, '/'));
    }
  } catch (const Error&) {
    return 0;  // reading the version will meet this again
  }
  return 0;
}

void add_test_folder(Survey& survey, FolderFiles& folder_files, TestFiles tests) {
  // Beside a version that is whole without them, such files are its baseline or its total.
  const bool is_whole =
      !survey.versions.empty() &&
      (tests.files.size() == 1 || (survey.versions[0].place.stem.empty() && folder_files.outcomes("").empty()));
  if (is_whole && !tests.name_their_tests && !tests.files.empty() && !folder_files.is_named(tests.files[0])) return;
  if (tests.files.empty() && !survey.versions.empty()) return;
  TestFolder found{survey.folder, std::move(tests), {}, folder_faults(folder_files)};
  const std::vector<File>& files = found.tests.files;
  found.has_other_version = !survey.versions.empty();
  found.named = !files.empty() && folder_files.is_named(files[0]);
  for (const File& file : folder_files.files()) {
    if (file.extension() == ".test" && file.size() < 32 && verdict_word(trim(read_head(file))))
      found.outcomes.push_back(file);
  }
  found.has_marker = found.outcomes.size() == 1;
  if (!found.has_marker) found.outcomes = folder_files.outcomes(files.size() == 1 ? files[0].stem() : "");
  std::erase_if(found.outcomes,
                [&](const File& file) { return std::ranges::binary_search(files, file.name, {}, &File::name); });
  if (!files.empty()) found.folders_in_names = count_folders_in_name(found);
  if (!files.empty() || !found.outcomes.empty() || found.faults) survey.test_folder = std::move(found);
}

void list_unused(Survey& survey, const Listing& listing) {
  std::vector<std::string_view> used;
  for (const SurveyedVersion& version : survey.versions) {
    for (const File& file : version.input.files) used.push_back(file.name);
  }
  for (const File& file : survey.test_folder ? std::span(survey.test_folder->tests.files) : std::span<File>())
    used.push_back(file.name);
  std::ranges::sort(used);
  for (const File& file : listing.files) {
    if (listing.named.empty() && !std::ranges::binary_search(used, file.name) && !is_archive(file))
      survey.passed_over.push_back({file.path(), "", false});
  }
}

}  // namespace

Survey::Survey(const Listing& listing, bool list_all) : folder(listing.folder) {
  const OnlyLooking looking;
  const auto add_error = [&](const std::string& stem, std::string error) {
    versions.push_back({{folder, stem, stem}, {}, {}, std::move(error)});
  };
  if (!listing.error.empty()) {
    add_error("", listing.error);
    return;
  }
  for (const std::string& name : listing.hidden)
    passed_over.push_back({join_path(folder->path, name), "it is hidden; name it to have it read", false, true});
  fault_files = named_fault_files(listing.files);
  FolderFiles folder_files(listing.files, listing.named);
  const std::vector<File> reports = listing.streamed.empty() ? std::vector<File>() : folder_files.outcomes("");
  for (const auto& [file, suspects] : listing.streamed) {
    versions.push_back(
        {.place = {folder, file.stem(), file.name}, .input = {&tcm_format, {file}}, .streamed = suspects});
    if (!reports.empty()) versions.back().input.outcomes = {reports[0]};
  }
  folder_files.take(is_archive);
  for (const File* file : folder_files.take([&](const File& each) {
         return !each.member && (each.extension() == ".doric" || (folder_files.is_named(each) && is_pack(each.path())));
       })) {
    (folder_files.is_named(*file) ? named_packs : unnamed_packs).push_back(*file);
  }
  // Per-test files are taken first, or a named one would be tried as a table.
  TestFiles tests = take_test_files(folder_files);
  add_inputs(*this, folder_files);
  add_test_folder(*this, folder_files, std::move(tests));
  // A folder's only version is named after the folder, if its file's name says nothing.
  if (versions.size() == 1 && is_generic_stem(versions[0].place.stem) && !versions[0].place.is_variant)
    versions[0].place.stem.clear();
  if (list_all) list_unused(*this, listing);

  for (const File* file : folder_files.take([](const File&) { return true; })) {
    const std::optional<std::string> unread = explain_unsupported(*file, folder_files.head(*file));
    if (folder_files.is_named(*file) && !starts_like_junit(folder_files.head(*file))) {
      add_error(file->stem(),
                InputError(file->path(), 1,
                           unread.value_or("this is in no format that Doric reads; docs/formats.md lists them"))
                    .what());
    } else if (unread) {
      std::erase_if(passed_over, [&](const PassedOver& other) { return other.path == file->path(); });
      passed_over.push_back(
          {file->path(), *unread, versions.empty() && (!test_folder || test_folder->tests.files.empty())});
    }
  }
}

}  // namespace doric
