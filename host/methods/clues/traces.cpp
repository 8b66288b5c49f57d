// Evidence from stack traces.
#include <algorithm>
#include <map>
#include <set>

#include "host/methods/clues/evidence.hpp"
#include "io/base/strings.hpp"
#include "io/names/path_index.hpp"

namespace doric::clues {
namespace {

// Finds the suspects that a frame falls on: the last at or above its line, in its function if that has any.
class FrameFinder {
 public:
  FrameFinder(const Places& places, const std::vector<bool>& is_test_code)
      : places_(places), suspects_of_scope_(places.scopes.size()) {
    for (std::uint32_t scope = 0; scope < places.scopes.size(); ++scope) {
      if (is_test_code[scope] || places.scopes[scope].file.empty()) continue;
      const std::uint32_t file = files_.add(join(places.scopes[scope].file, "/"));
      scopes_of_file_.resize(files_.size());
      scopes_of_file_[file].push_back(scope);
    }
    for (std::uint32_t suspect = 0; suspect < places.of_suspect.size(); ++suspect)
      suspects_of_scope_[places.of_suspect[suspect].scope].push_back(suspect);
    for (std::vector<std::uint32_t>& suspects : suspects_of_scope_)
      std::ranges::stable_sort(suspects, {}, [&](std::uint32_t suspect) { return line_of(suspect); });
  }

  std::vector<std::uint32_t> find(const Frame& frame) const {
    std::vector<std::uint32_t> scopes;
    for (const std::uint32_t file : files_.matches(join(file_parts(frame.path), "/")))
      scopes.insert(scopes.end(), scopes_of_file_[file].begin(), scopes_of_file_[file].end());
    const std::string function = bare_function(frame.function);
    const auto is_other = [&](std::uint32_t scope) {
      return function.empty() || places_.scopes[scope].function != function;
    };
    const bool is_named = !std::ranges::all_of(scopes, is_other);
    if (is_named) std::erase_if(scopes, is_other);

    std::vector<std::uint32_t> hits;
    std::uint32_t last_line = is_named ? 0 : 1;
    for (const std::uint32_t scope : scopes) {
      const std::vector<std::uint32_t>& suspects = suspects_of_scope_[scope];
      auto above =
          std::ranges::upper_bound(suspects, frame.line, {}, [&](std::uint32_t each) { return line_of(each); });
      while (above != suspects.begin() && line_of(above[-1]) >= last_line) {
        --above;
        if (line_of(*above) > last_line) hits.clear();
        last_line = line_of(*above);
        hits.push_back(*above);
      }
    }
    return hits;
  }

 private:
  std::uint32_t line_of(std::uint32_t suspect) const { return places_.of_suspect[suspect].line; }

  const Places& places_;
  PathIndex files_;
  std::vector<std::vector<std::uint32_t>> scopes_of_file_;
  std::vector<std::vector<std::uint32_t>> suspects_of_scope_;
};

}  // namespace

void add_traces(const Version& version, const Places& places, const std::vector<bool>& is_test_code,
                Evidence& evidence) {
  evidence.traces = version.failures.size();
  if (evidence.traces == 0) return;
  const FrameFinder finder(places, is_test_code);
  std::map<std::uint32_t, std::uint32_t> traces_of_function;
  for (const Failure& failure : version.failures) {
    std::set<std::uint32_t> on_trace;
    std::set<std::uint32_t> functions;
    double depth = 0;
    for (const Frame& frame : failure.frames) {
      std::vector<std::uint32_t> hits = finder.find(frame);
      std::erase_if(hits, [&](std::uint32_t suspect) { return !on_trace.insert(suspect).second; });
      if (!hits.empty()) ++depth;
      for (const std::uint32_t hit : hits) {
        SuspectEvidence& suspect = evidence.suspects[hit];
        suspect.inverse_depths += 1 / depth;
        ++suspect.traces_through_line;
        functions.insert(suspect.function);
      }
    }
    for (const std::uint32_t function : functions) ++traces_of_function[function];
  }
  for (SuspectEvidence& suspect : evidence.suspects) {
    const auto found = traces_of_function.find(suspect.function);
    if (found != traces_of_function.end()) suspect.traces_through_function = found->second;
  }
}

}  // namespace doric::clues
