// Collects the fault marks that TCM files and FLITSR's spectra files put after unit names.
#pragma once

#include <map>

#include "io/base/strings.hpp"
#include "io/model/faults.hpp"

namespace doric {

class FaultMarks {
 public:
  // Units that share a number form one fault. Any other mark is a fault of its own.
  void mark(std::size_t unit, std::string_view id) {
    const auto number = parse_number<std::uint64_t>(trim(id));
    const std::uint32_t fault = number ? numbered_.try_emplace(*number, count_).first->second : count_;
    count_ += fault == count_ ? 1 : 0;
    members_.push_back({static_cast<std::uint32_t>(unit), fault});
  }

  Faults faults() const { return Faults::of(count_, members_); }

 private:
  std::uint32_t count_ = 0;
  std::vector<Faults::UnitOfFault> members_;
  std::map<std::uint64_t, std::uint32_t> numbered_;
};

}  // namespace doric
