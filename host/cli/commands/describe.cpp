#include <algorithm>
#include <map>
#include <set>

#include "host/cli/commands.hpp"
#include "host/cli/description.hpp"
#include "host/cli/shared_options.hpp"
#include "host/cli/terminal.hpp"
#include "io/base/encoding.hpp"
#include "io/base/pipeline.hpp"

namespace doric::cli {
namespace {

std::string_view folder_of(std::string_view path) { return path.substr(0, path.rfind('/') + 1); }

// A file goes to the version of its folder, if there is just one. Returns the others.
std::vector<std::string> share_out(std::span<const PassedOver> files, std::vector<Description>& versions) {
  std::set<std::string_view> used;
  std::map<std::string_view, Description*> owners;
  for (Description& version : versions) {
    for (const std::string& path : version.files) {
      used.insert(path);
      Description*& owner = owners.try_emplace(folder_of(path), &version).first->second;
      if (owner != &version) owner = nullptr;
    }
  }
  std::vector<std::string> others;
  for (const PassedOver& file : files) {
    if (used.contains(file.path)) continue;
    const auto owner = owners.find(folder_of(file.path));
    (owner != owners.end() && owner->second != nullptr ? owner->second->passed_over : others)
        .push_back(passed_over_text(file));
  }
  return others;
}

ExitStatus run(const Arguments& arguments) {
  const OutputFormat format = read_format(arguments);
  ReadOptions options = read_options(arguments);
  options.list_all = true;
  const Corpus corpus(arguments.positional, options, read_threads(arguments));
  std::vector<Description> versions;
  Progress progress;
  run_each(corpus.size(), read_threads(arguments), [&](std::size_t index) -> Delivery {
    return [&, index, read = Description(corpus, index)] {
      versions.push_back(read);
      corpus.release(index, index + 1);
      progress.update(versions.size(), corpus.size());
    };
  });
  const std::vector<std::string> others = share_out(corpus.passed_over(), versions);

  Table table{Description::columns()};
  std::string text;
  for (const Description& version : versions) {
    format == OutputFormat::table ? void(text += (text.empty() ? "" : "\n") + version.for_people())
                                  : table.rows.push_back(version.row());
  }
  if (format == OutputFormat::table && !others.empty()) {
    constexpr std::size_t most_listed = 20;
    text += "\n" + strong("Passed over elsewhere") + "\n";
    for (const std::string& other : std::span(others).first(std::min(others.size(), most_listed)))
      text += "  " + printable(other) + "\n";
    if (others.size() > most_listed)
      text += "  and " + std::to_string(others.size() - most_listed) + " more; --format json has them all\n";
  }
  if (format == OutputFormat::json)
    text = "{\n\"versions\": " + table.json() + ",\n\"passed_over\": " + Cell(others).exact + "\n}\n";
  print(format == OutputFormat::csv ? table.csv() : text);
  return std::ranges::all_of(versions, &std::string::empty, &Description::error) ? done : some_unreadable;
}

}  // namespace

Command describe_command() {
  return {"describe",
          "PATH...",
          "Say what is read from each version, what is passed over, and what is assumed.",
          "coverage --outcomes failing.txt",
          1,
          any_number,
          OptionList{format_option, jobs_option} + reading_options(),
          run};
}

}  // namespace doric::cli
