// Prints one version's ranking in any format, for `rank` and `run`.
#pragma once

#include "host/cli/command_line.hpp"
#include "host/plan/doric/options.hpp"
#include "host/rank/ranking.hpp"

namespace doric::cli {

// Where `run` records, and where `rank` and `inspect` look if they get no path.
inline constexpr std::string_view recording_folder = ".doric";

// With no path given, this is the recording, and `options` gets the working folder as its source.
std::vector<std::string> paths_or_recording(const Arguments& arguments, Options& options);

class RankingOutput {
 public:
  // Reads --format, --top and --explain.
  RankingOutput(const Arguments& arguments, std::string_view default_format);

  // The number of suspects that are shown at most.
  std::size_t top() const { return top_; }
  // Whether print_ranking() shows explanations, if it gets any.
  bool shows_explanations() const;
  // `source` is a folder, or empty.
  void print_ranking(const Version& version, std::span<const RankedUnit> ranking, const Explanations& explanations,
                     const std::string& source) const;

 private:
  std::string_view format_;
  std::size_t top_;
  bool explains_;
  bool is_top_given_;
};

}  // namespace doric::cli
