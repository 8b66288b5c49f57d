// Something that a method has to say of one version. Equal ones are added up over a run.
#pragma once

#include <string>

namespace doric {

struct MethodWarning {
  std::string what;  // to be followed by the count
  std::size_t count = 1;
  std::string example = {};
};

}  // namespace doric
