#include "tests/support/versions.hpp"

#include <set>

#include "host/methods/user_methods.hpp"

namespace doric::testing {

Version empty_version(std::size_t units) {
  Version version;
  version.units = Names::numbered("u", units);
  version.covered = BitMatrix(0, units);
  return version;
}

void add_test(Version& version, bool failed, const std::vector<std::size_t>& units, std::size_t first_padding,
              std::size_t padding) {
  const std::size_t test = version.failed.size();
  version.covered.add_row();
  version.failed.push_back(failed ? 1 : 0);
  for (const std::size_t unit : units) version.covered.set(test, unit);
  for (std::size_t unit = first_padding; unit < first_padding + padding; ++unit) version.covered.set(test, unit);
}

Version from_rows(const std::vector<std::string>& rows, std::vector<std::uint32_t> faulty) {
  Version version = empty_version(rows[0].size() - 2);
  for (const std::string& row : rows) {
    std::vector<std::size_t> units;
    for (std::size_t unit = 0; unit < version.units.size(); ++unit) {
      if (row[unit] == '1') units.push_back(unit);
    }
    add_test(version, row.back() == '1', units);
  }
  version.faults = {static_cast<std::uint32_t>(faulty.size()), std::move(faulty), {}};
  return version;
}

Version minmax() { return from_rows({"0110 1", "0011 1", "0010 1", "1001 0", "1100 0"}, {2}); }

Version random_version(std::mt19937& random, std::size_t units, std::size_t failing, std::size_t passing) {
  Version version = empty_version(units);
  version.covered = BitMatrix(failing + passing, units);
  version.failed.assign(failing, 1);
  version.failed.resize(failing + passing, 0);
  for (std::size_t test = 2; test < version.failed.size(); ++test)
    std::swap(version.failed[test], version.failed[1 + random() % test]);
  for (std::size_t unit = 0; unit < units; ++unit) {
    const std::size_t kind = unit == 0 ? 0 : random() % 4;
    const std::size_t twin = kind == 1 ? unit - 1 : random() % (unit + 1);
    const std::size_t eighths = 1 + random() % 7;
    for (std::size_t test = 0; test < version.failed.size(); ++test) {
      if (kind == 1 || kind == 2 ? version.covered.get(test, twin) : random() % 8 < eighths)
        version.covered.set(test, unit);
    }
  }
  std::set<std::uint32_t> faulty;
  for (std::size_t count = 1 + random() % 3; count > 0; --count)
    faulty.insert(static_cast<std::uint32_t>(random() % units));
  version.covered.set(0, *faulty.rbegin());
  version.faults = {static_cast<std::uint32_t>(faulty.size()), {faulty.begin(), faulty.end()}, {}};
  return version;
}

std::vector<Method> many_formulas(std::size_t count) {
  std::vector<Method> methods;
  methods.reserve(count);
  for (std::size_t number = 0; number < count; ++number)
    methods.push_back(user_method("own" + std::to_string(number) + "=ef/(ep+" + std::to_string(number) + ")", ""));
  return methods;
}

}  // namespace doric::testing
