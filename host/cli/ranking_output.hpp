// Shows one version's ranking in any format, for `rank` and `run`.
#pragma once

#include "host/cli/command_line.hpp"
#include "host/metrics/plan.hpp"
#include "host/plan/doric/options.hpp"
#include "host/report/diagnosis.hpp"

namespace doric::cli {

// `run` records here, and `rank` and `inspect` look here if they get no path.
inline constexpr std::string_view recording_folder = ".doric";

// What `rank` or `inspect` was asked to read. With no path, that is the recording, read and ranked as `run` did.
struct OneVersionRequest {
  explicit OneVersionRequest(const Arguments& arguments);

  Options options;
  std::vector<std::string> paths;
  std::vector<std::string> methods;
};

// Returns the source as it was recorded, with a warning if a file has been edited since, or else the files in `folder`.
std::optional<SourceTree> open_source(const Version& version, const std::string& folder);

class RankingOutput {
 public:
  // Returns --sarif, --markdown and --html.
  static OptionList file_options();

  RankingOutput(const Arguments& arguments, std::string_view default_format);

  // Ranks the version, writes the files and prints the ranking, which it returns. `source` is a folder, or empty.
  std::vector<RankedUnit> show(std::string_view name, const Version& version, const Plan& plan,
                               std::span<const std::uint32_t> cleared, const std::string& source) const;
  // Writes every document without suspects, so that a later step of CI finds valid files and none from an earlier run.
  void show_nothing(const std::string& problem) const;

 private:
  // Returns whether any output shows failures and excerpts, as all but the plain tables do.
  bool needs_diagnosis() const;
  void write(std::string_view name, std::string_view method, const RankedVersion& ranked, const std::string& folder,
             const std::string& problem) const;
  std::string as_table(const RankedVersion& ranked, std::size_t rows) const;

  const Arguments& arguments_;
  std::string_view format_;
  std::size_t top_;
};

}  // namespace doric::cli
