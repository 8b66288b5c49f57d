#include "host/report/run_facts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/methods/catalogue.hpp"
#include "io/base/error.hpp"
#include "io/base/strings.hpp"

namespace doric {

std::string fingerprint_text(const RunRecord& run) {
  return run.fingerprint ? fmt::format("{:016x}", *run.fingerprint) : "none";
}

RunRecord::Pairs run_facts(const RunRecord& run) {
  RunRecord::Pairs facts{{"fingerprint", fingerprint_text(run)}};
  for (const std::string& path : std::span(run.paths).first(std::min<std::size_t>(run.paths.size(), 5)))
    facts.emplace_back("path", path);
  for (const auto& [name, value] : run.settings) {
    if (value != "null" && (name != "cut" || value != "0")) facts.emplace_back(name, setting_text(value));
  }
  if (run.shard) facts.emplace_back("shard", fmt::format("{}/{}", run.shard->shard.index, run.shard->shard.count));
  facts.emplace_back("backend", run.backend);
  facts.emplace_back("program_version", run.program_version);
  return facts;
}

std::size_t find_against(const std::vector<std::string>& methods, const std::string& against, std::size_t best) {
  std::string key = against.empty() ? "cl" : method_key(against);
  for (const Method& method : catalogue()) {
    if (std::ranges::count(split(method.aliases, ','), key, method_key) > 0) key = method_key(method.name);
  }
  const auto found = std::ranges::find(methods, key, method_key);
  if (found != methods.end()) return static_cast<std::size_t>(found - methods.begin());
  if (against.empty()) return best;
  throw Error("the run has no method " + quote(against) + suggestion(against, {methods.begin(), methods.end()}));
}

}  // namespace doric
