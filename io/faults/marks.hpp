// Collects the fault marks that TCM files and FLITSR's spectra files put after unit names.
#pragma once

#include <set>
#include <string>

#include "io/base/strings.hpp"
#include "io/version.hpp"

namespace doric {

// Units must be marked in rising order.
class FaultMarks {
 public:
  // Units that share a number form one fault. Any other mark is a fault of its own.
  void mark(std::size_t unit, std::string_view id) {
    const auto number = parse_number<std::uint64_t>(trim(id));
    if (!number || numbers_.insert(*number).second) ++faults_.count;
    if (faults_.units.empty() || faults_.units.back() != unit)
      faults_.units.push_back(static_cast<std::uint32_t>(unit));
  }

  const Faults& faults() const { return faults_; }

 private:
  Faults faults_;
  std::set<std::uint64_t> numbers_;
};

}  // namespace doric
