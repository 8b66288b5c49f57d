#include "host/record/git_changes.hpp"

#include "host/record/process.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/faults/diff.hpp"

namespace doric::record {
namespace {

class Git {
 public:
  explicit Git(const std::filesystem::path& scratch) : output_(scratch / "git-output") {}

  // Returns what git printed, or nothing if it failed or is not installed.
  std::optional<std::string> ask(std::vector<std::string> words) const {
    words.insert(words.begin(), {"git", "--no-optional-locks", "-c", "core.fsmonitor=false"});
    try {
      std::string printed;
      return Process{words, {}, "", output_, false, true}.run(printed) == 0 ? std::optional(printed) : std::nullopt;
    } catch (const Error&) {
      return std::nullopt;
    }
  }

  std::string commit(const std::string& reference) const {
    return std::string(
        trim(ask({"rev-parse", "--verify", "--quiet", "--end-of-options", reference + "^{commit}"}).value_or("")));
  }

  File last_output() const { return File::on_disk(output_); }

 private:
  std::string output_;
};

void add_new_files(const Git& git, ChangedLines& changes) {
  const std::string listed = git.ask({"ls-files", "-z", "--others", "--exclude-standard"}).value_or("");
  for (const std::string_view path : split(listed, '\0')) {
    if (!path.empty()) changes[to_utf8(path)] = {};
  }
}

}  // namespace

ChangedLines find_changes(const std::optional<std::string>& since, const std::filesystem::path& scratch,
                          std::vector<std::string>& warnings) {
  const Git git(scratch);
  std::string base = since && since->starts_with('-') ? "" : git.commit(since.value_or("HEAD"));
  if (base.empty() && since)
    throw Error("--since takes a commit of the repository here, and git knows no " + quote(*since) +
                "; a shallow clone may lack it");
  if (base.empty()) return {};
  // What the other branch has gained in the meantime is no change of this one.
  if (const auto fork = since ? git.ask({"merge-base", base, "HEAD"}) : std::nullopt) base = trim(*fork);

  ChangedLines changes;
  try {
    if (!git.ask({"diff", "--no-ext-diff", "--no-textconv", "--no-color", "--ignore-submodules", "--relative",
                  "--find-renames", "--unified=0", "--src-prefix=a/", "--dst-prefix=b/", base, "--"}))
      throw Error("git diff failed");
    changes = read_changed_lines(git.last_output());
  } catch (const Error& error) {
    warnings.push_back(std::string("the changes are not used as a clue: ") + error.what());
    return {};
  }
  add_new_files(git, changes);
  return changes;
}

}  // namespace doric::record
