// Gathers what was wrong or suspicious across versions, to say each kind of thing once.
#pragma once

#include <array>
#include <map>

#include "host/metrics/version_result.hpp"
#include "io/corpus/find.hpp"

namespace doric {

class Warnings {
 public:
  void add(std::string text) { plain_.push_back(std::move(text)); }
  void add(const VersionResult& version);
  void add(std::string_view version_name, const std::vector<InputWarning>& notes);
  void add(std::string_view version_name, const std::vector<MethodWarning>& remarks);
  // Only what may have been meant as a version counts.
  void add(std::span<const PassedOver> files);
  void add_unreadable(const std::string& version_name, const std::string& cause);

  std::vector<std::string> texts() const;
  // Why the first few versions were unreadable.
  std::vector<std::string> errors() const;
  // The texts, and then those.
  std::vector<std::string> all() const;
  std::size_t unreadable() const { return unreadable_; }

 private:
  struct Seen {
    std::size_t count = 0;
    std::string first;
  };
  std::vector<std::string> plain_;
  Seen passed_over_;
  std::array<Seen, warning_kind_count> by_kind_;
  std::map<std::string, Seen> remarks_;
  std::size_t unreadable_ = 0;
  std::vector<std::string> causes_;
};

}  // namespace doric
