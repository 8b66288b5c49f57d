// Folders of one test each join their parent, as a suite. Suites join the nearest folder above that has faults,
// outcomes or tests of its own, unless they have the same tests, as the versions of one program do.
#include "io/corpus/test_folders.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "io/base/strings.hpp"

namespace doric {
namespace {

using FolderPtr = std::shared_ptr<const Folder>;

// Arguments make their own chains of folders, so those are compared by name.
std::string key_of(const Folder* folder) {
  return folder == nullptr ? "" : key_of(folder->parent.get()) + folder->name + "/";
}

bool can_rise(const FolderPtr& folder) { return folder->parent && folder->role != Folder::Role::above_arguments; }

struct SuiteFolder {
  const TestFolder* found;
  FolderPtr test_folder;  // null unless the files are one test, which this folder names
};

struct Suite {
  FolderPtr home;
  std::string stem;  // tells BugsCpp's bugs apart, whose tests share a folder
  std::vector<SuiteFolder> members = {};
  bool has_outcomes = false;
  bool stands_alone = false;
};

class Joiner {
 public:
  Joiner(const std::vector<TestFolder>& folders, const std::function<bool(const VersionLocation&)>& is_known)
      : is_known_(is_known) {
    for (const TestFolder& found : folders) facts_.emplace(key_of(found.folder.get()), &found);
    for (const TestFolder& found : folders) count_source_files(found);
    for (const TestFolder& found : folders) {
      if (!found.tests.files.empty()) add_to_suite(found);
    }
  }

  std::vector<SurveyedVersion> versions() {
    std::map<std::string, std::pair<FolderPtr, std::vector<const Suite*>>> groups;
    for (const auto& [key, suite] : suites_) {
      const FolderPtr target = target_of(suite);
      auto& [folder, members] = groups[suite.stands_alone ? " " + key : key_of(target.get()) + suite.stem];
      folder = target;
      members.push_back(&suite);
    }
    std::vector<SurveyedVersion> found;
    for (const auto& [key, group] : groups) {
      const auto& [target, suites] = group;
      if (!repeat_tests(suites)) {
        found.push_back(make_version(suites, target));
        continue;
      }
      for (const Suite* suite : suites) found.push_back(make_version({&suite, 1}, suite->home));
    }
    return found;
  }

 private:
  const TestFolder* facts(const FolderPtr& folder) const {
    const auto found = facts_.find(key_of(folder.get()));
    return found == facts_.end() ? nullptr : found->second;
  }
  bool has_faults(const FolderPtr& folder) const {
    const TestFolder* own = facts(folder);
    return (own != nullptr && own->faults && !own->has_marker) || is_known_({folder, "", ""});
  }

  // gcov writes a file for each source file, so one test's folder has each name once.
  void count_source_files(const TestFolder& found) {
    if (!found.tests.named_by_folder || found.tests.files.empty() || !contains(found.tests.files[0].name, ".gcov"))
      return;
    for (FolderPtr folder = found.folder; folder; folder = can_rise(folder) ? folder->parent : nullptr) {
      SourceFiles& below = source_files_[key_of(folder.get())];
      for (const File& file : found.tests.files)
        below.has_repeats = below.has_repeats || !below.names.insert(file.name).second;
    }
  }

  // Returns the folder of the test that this one is a part of, if each test's folder mirrors the source tree.
  FolderPtr whole_test(const FolderPtr& part) const {
    for (FolderPtr folder = part; can_rise(folder); folder = folder->parent) {
      const auto above = source_files_.find(key_of(folder->parent.get()));
      if (above != source_files_.end() && above->second.has_repeats) return folder;
      const TestFolder* parent = facts(folder->parent);
      if (above == source_files_.end() || has_faults(folder->parent) ||
          (parent != nullptr && !parent->outcomes.empty()))
        break;
    }
    return part;
  }

  void add_to_suite(const TestFolder& found) {
    SuiteFolder member{&found, nullptr};
    FolderPtr home = found.folder;
    std::string stem;
    if (found.tests.named_by_folder && found.has_other_version && !found.named) return;
    const bool listed = !found.outcomes.empty() && is_outcome_list(found.outcomes[0]);
    if ((found.tests.named_by_folder || found.has_marker) && !listed && can_rise(home) && !has_faults(home)) {
      const TestFolder* above = facts(home->parent);
      const bool inside_test =
          can_rise(home->parent) && (home->name == "gcov" || (above != nullptr && above->has_marker));
      member.test_folder = inside_test ? home->parent : whole_test(home);
      // The test's folder has the same coverage in another format.
      if (inside_test && above != nullptr && !above->tests.files.empty()) return;
      home = member.test_folder->parent;
      const std::string& name = member.test_folder->name;
      if (contains(name, "-buggy-") || contains(name, "-fixed-")) stem = name.substr(0, name.rfind('-'));
    }
    for (std::size_t step = 0; step < found.folders_in_names && can_rise(home); ++step) home = home->parent;
    if (holds_failures(home->name) && can_rise(home)) home = home->parent;
    // A version has one format.
    const std::string key = key_of(home.get()) + stem + "\n" + std::string(found.tests.format->name);
    Suite& suite = suites_.try_emplace(key, Suite{home, stem}).first->second;
    suite.members.push_back(member);
    suite.has_outcomes = suite.has_outcomes || (!found.outcomes.empty() && !member.test_folder) || found.has_marker;
    suite.stands_alone = suite.stands_alone || found.tests.name_their_tests;
    homes_.insert(key_of(home.get()));
  }

  FolderPtr target_of(const Suite& suite) const {
    FolderPtr folder = suite.home;
    for (; !has_faults(folder) && can_rise(folder);) folder = folder->parent;
    if (has_faults(folder) && (!suite.stands_alone || folder == suite.home)) return folder;
    const auto has_outcomes = [&](const FolderPtr& each) {
      return facts(each) != nullptr && !facts(each)->outcomes.empty();
    };
    if (suite.has_outcomes || suite.stands_alone || has_outcomes(suite.home)) return suite.home;
    for (folder = suite.home; can_rise(folder);) {
      folder = folder->parent;
      if (has_outcomes(folder) || homes_.contains(key_of(folder.get()))) break;
    }
    return folder;
  }

  static bool repeat_tests(std::span<const Suite* const> suites) {
    std::set<std::string> names;
    std::size_t count = 0;
    for (const Suite* suite : suites) {
      if (suite->members[0].found->tests.format != suites[0]->members[0].found->tests.format) return true;
      // GoogleTest numbers the parameter sets of `Suite.Test`.
      const std::string prefix =
          contains(suite->home->name, ".") && is_letter(suite->home->name.back()) ? suite->home->name : "";
      for (const SuiteFolder& member : suite->members) {
        for (const File& file :
             std::span(member.found->tests.files).first(member.test_folder ? 1 : member.found->tests.files.size())) {
          names.insert(prefix + name_of(member, file, key_of(suite->home.get())));
          ++count;
        }
      }
    }
    return 4 * names.size() <= 3 * count;
  }

  // Its path below the version's folder.
  static std::string name_of(const SuiteFolder& member, const File& file, const std::string& base) {
    const std::string folder =
        key_of((member.test_folder ? member.test_folder : member.found->folder).get()).substr(base.size());
    if (member.test_folder) return folder.substr(0, folder.size() - 1);
    if (member.found->tests.named_by_folder && member.found->tests.files.size() > 1) return member.found->folder->name;
    if (file.name.starts_with(".coverage.")) return folder + file.name.substr(10);
    const std::string stem = file.stem();
    return folder + (stem.ends_with(".gcov") ? stem.substr(0, stem.size() - 5) : stem);
  }

  SurveyedVersion make_version(std::span<const Suite* const> suites, const FolderPtr& target) const {
    FolderPtr base = suites[0]->home;
    for (const Suite* suite : suites) {
      while (!key_of(suite->home.get()).starts_with(key_of(base.get()))) base = base->parent;
    }
    SurveyedVersion version{{has_faults(target) ? target : base, suites[0]->stem, suites[0]->stem},
                            {&per_test_format, {}}};
    if (const TestFolder* own = facts(version.place.folder)) version.faults = own->faults;
    Input& input = version.input;
    std::set<const TestFolder*> asked;
    const auto take_outcomes = [&](const TestFolder* from) {
      if (from != nullptr && asked.insert(from).second)
        std::ranges::copy(from->outcomes, std::back_inserter(input.outcomes));
    };
    bool named = false;
    for (const Suite* suite : suites) {
      for (const SuiteFolder& member : suite->members) {
        for (const File& file : member.found->tests.files) {
          input.files.push_back(file);
          input.test_names.push_back(name_of(member, file, key_of(base.get())));
          version.bytes += file.size();
        }
        take_outcomes(member.found);
        if (member.test_folder) take_outcomes(facts(member.test_folder));
        named = named || member.found->named;
      }
      if (input.outcomes.empty() || suite->members[0].found->folders_in_names > 0) take_outcomes(facts(suite->home));
    }
    for (FolderPtr folder = base; input.outcomes.empty(); folder = folder->parent) {
      take_outcomes(facts(folder));
      if (!can_rise(folder)) break;
    }
    // One report with a tool's default name is the total of some run.
    version.doubtful = !named && !version.faults && suites.size() == 1 && suites[0]->members.size() == 1 &&
                       suites[0]->members[0].found->tests.named_by_folder;
    return version;
  }

  const std::function<bool(const VersionLocation&)>& is_known_;
  std::map<std::string, const TestFolder*> facts_;
  std::map<std::string, Suite> suites_;
  std::set<std::string> homes_;
  struct SourceFiles {
    std::set<std::string> names;
    bool has_repeats = false;
  };
  std::map<std::string, SourceFiles> source_files_;  // below each folder
};

}  // namespace

std::vector<SurveyedVersion> join_test_folders(const std::vector<TestFolder>& folders,
                                               const std::function<bool(const VersionLocation&)>& is_known) {
  return Joiner(folders, is_known).versions();
}

}  // namespace doric
