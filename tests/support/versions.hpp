// Makes versions for tests.
#pragma once

#include <random>

#include "host/methods/techniques/method.hpp"
#include "io/model/version.hpp"

namespace doric::testing {

// Rows as in "0110 1": the cells, and then 1 for a failure.
Version from_rows(const std::vector<std::string>& rows, std::vector<std::uint32_t> faulty = {});

// The running example of Landsberg and Barr, with u3 faulty.
Version minmax();

// Some columns repeat, so that there are ties and stretches. The first test fails and covers a faulty unit.
Version random_version(std::mt19937& random, std::size_t units, std::size_t failing, std::size_t passing);

// Adds a test that covers these units, and `padding` more from `first_padding` on.
void add_test(Version& version, bool failed, const std::vector<std::size_t>& units, std::size_t first_padding = 0,
              std::size_t padding = 0);
Version empty_version(std::size_t units);

// Returns this many distinct formulas, as a user's own methods.
std::vector<Method> many_formulas(std::size_t count);

}  // namespace doric::testing
