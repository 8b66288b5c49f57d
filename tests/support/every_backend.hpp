// A fixture that runs a test on each instruction set of this machine, and on CUDA.
#pragma once

#include <gtest/gtest.h>

#include "host/rank/ranking.hpp"

namespace doric::testing {

// The parameter is an instruction set or "cuda", which is skipped where there is no device.
class EveryBackend : public ::testing::TestWithParam<std::string> {
 public:
  static std::vector<std::string> names();
  static std::string label(const ::testing::TestParamInfo<std::string>& info);

 protected:
  void SetUp() override;
  void TearDown() override;

  static bool on_gpu() { return GetParam() == "cuda"; }
  static Settings on_backend(Settings settings = {});
  static std::vector<RankedUnit> rank(const Version& version, const std::string& method, const Settings& settings = {},
                                      const std::vector<std::uint32_t>& cleared = {});
  // A row for each version, all of which must be usable.
  static std::vector<double> efforts(const std::vector<Version>& versions, std::vector<Method> methods,
                                     const Settings& settings = {});
};

#define DORIC_ON_EVERY_BACKEND(suite) \
  INSTANTIATE_TEST_SUITE_P(On, suite, ::testing::ValuesIn(suite::names()), suite::label)

}  // namespace doric::testing
