#include "host/learn/folds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "io/base/error.hpp"
#include "io/base/hash.hpp"
#include "io/base/strings.hpp"
#include "io/corpus/naming.hpp"

namespace doric {

void check_folds_option(std::string_view wanted) {
  if (!wanted.empty() && wanted != "project" && parse_number<std::uint32_t>(wanted).value_or(0) < 2)
    throw Error("--folds takes a number from 2, or 'project', not " + quote(wanted));
}

Folds make_folds(std::span<const std::string_view> names, std::string_view wanted, std::uint32_t repeats,
                 std::uint32_t seed) {
  std::map<std::string_view, std::uint32_t> projects;
  for (const std::string_view name : names) projects.try_emplace(project_of(name), projects.size());
  const bool by_project = wanted == "project" || (wanted.empty() && projects.size() >= 3);
  Folds folds{
      by_project ? static_cast<std::uint32_t>(projects.size()) : parse_number<std::uint32_t>(wanted).value_or(10),
      by_project,
      {}};
  if (by_project && projects.size() < 2)
    throw Error("--folds project needs two projects or more, but the usable versions are of one");
  if (names.size() < folds.count) {
    throw Error(
        fmt::format("{} folds need as many versions with a faulty candidate, but there {} only {}: give fewer --folds",
                    folds.count, names.size() == 1 ? "is" : "are", names.size()));
  }

  folds.of_version.resize(names.size() * repeats);
  std::vector<std::pair<std::uint64_t, std::size_t>> shuffled(names.size());
  for (std::size_t repeat = 0; repeat < repeats; ++repeat) {
    for (std::size_t version = 0; version < names.size(); ++version)
      shuffled[version] = {hash_bytes(names[version], hash_number(repeat, seed)), version};
    std::ranges::sort(shuffled);
    for (std::uint32_t place = 0; const auto& [hash, version] : shuffled)
      folds.of_version[repeat * names.size() + version] =
          by_project ? projects[project_of(names[version])] : place++ % folds.count;
  }
  return folds;
}

}  // namespace doric
