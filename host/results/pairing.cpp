#include "host/results/pairing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "io/corpus/naming.hpp"

namespace doric {
namespace {

using KeyOf = std::string (*)(const VersionResult&);

std::string last_parts(std::string_view name, int count) {
  name = without_generic_tail(name);
  std::size_t start = name.size();
  while (count-- > 0 && start != std::string_view::npos && start > 0) start = name.rfind('/', start - 1);
  return std::string(name.substr(start + 1));
}

bool has_version(const Results& results, const std::string& name) {
  return std::ranges::binary_search(results.batch.versions, name, {}, &VersionResult::name);
}

class Pairing {
 public:
  Pairing(const Results& before, const Results& after)
      : partners(before.usable.size()), before_(before), after_(after), taken_(after.usable.size()) {}

  // Pairs those whose key is theirs alone on both sides. A name that the other run has too never goes elsewhere.
  void by(KeyOf key_of, bool renamed, bool only_wrapped = false) {
    struct Rows {
      std::vector<std::size_t> old_rows, new_rows;
    };
    std::unordered_map<std::string, Rows> by_key;
    for (std::size_t row = 0; row < partners.size(); ++row) {
      if (!partners[row] && !(renamed && has_version(after_, before_.version(row).name)))
        by_key[key_of(before_.version(row))].old_rows.push_back(row);
    }
    for (std::size_t row = 0; row < taken_.size(); ++row) {
      if (!taken_[row] && !(renamed && has_version(before_, after_.version(row).name)))
        by_key[key_of(after_.version(row))].new_rows.push_back(row);
    }
    for (const auto& [key, rows] : by_key) {
      if (rows.old_rows.size() != 1 || rows.new_rows.size() != 1) continue;
      const std::string a = "/" + std::string(without_generic_tail(before_.version(rows.old_rows[0]).name));
      const std::string b = "/" + std::string(without_generic_tail(after_.version(rows.new_rows[0]).name));
      if (only_wrapped && !a.ends_with(b) && !b.ends_with(a)) continue;
      partners[rows.old_rows[0]] = rows.new_rows[0];
      taken_[rows.new_rows[0]] = true;
    }
  }

  std::vector<std::optional<std::size_t>> partners;

 private:
  const Results& before_;
  const Results& after_;
  std::vector<bool> taken_;
};

bool names_as_at_first(const Results& results) {
  return results.run.program_version.starts_with("1.0.") || results.run.program_version.starts_with("1.1.");
}

}  // namespace

std::vector<std::optional<std::size_t>> pair_rows(const Results& before, const Results& after) {
  Pairing pairing(before, after);
  pairing.by([](const VersionResult& version) { return version.name; }, false);
  pairing.by([](const VersionResult& version) { return last_parts(version.name, 3); }, true, true);
  pairing.by([](const VersionResult& version) { return last_parts(version.name, 2); }, true, true);
  pairing.by([](const VersionResult& version) { return last_parts(version.name, 1); }, true, true);
  if (names_as_at_first(before) == names_as_at_first(after)) return pairing.partners;
  // Up to release 1.1.0, an archive could lose its project's name.
  pairing.by([](const VersionResult& version) { return last_parts(version.name, 2); }, true);
  pairing.by(
      [](const VersionResult& version) {
        return fmt::format("{} {} {} {} {}", last_parts(version.name, 1), version.units, version.suspects,
                           version.failing, version.passing);
      },
      true);
  return pairing.partners;
}

}  // namespace doric
