#include "host/plan/warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace doric {

void Warnings::add(const VersionResult& version) {
  add(version.name, version.notes);
  add(version.name, version.remarks);
  if (version.status == Status::unreadable) add_unreadable(version.name, version.detail);
}

void Warnings::add(std::string_view version_name, const std::vector<InputWarning>& notes) {
  for (const InputWarning& note : notes) {
    Seen& seen = by_kind_[static_cast<std::size_t>(note.kind)];
    if (seen.count++ == 0) seen.first = std::string(version_name) + (note.example.empty() ? "" : ": ") + note.example;
  }
}

void Warnings::add(std::string_view version_name, const std::vector<MethodWarning>& remarks) {
  for (const MethodWarning& remark : remarks) {
    Seen& seen = remarks_[remark.what];
    if (std::exchange(seen.count, seen.count + remark.count) == 0)
      seen.first = remark.example.empty() ? version_name : remark.example;
  }
}

void Warnings::add(std::span<const PassedOver> files) {
  for (const PassedOver& file : files) {
    if (file.suspicious && passed_over_.count++ == 0) passed_over_.first = file.text();
  }
}

void Warnings::add_unreadable(const std::string& version_name, const std::string& cause) {
  constexpr std::size_t most_causes = 10;
  if (++unreadable_ <= most_causes) causes_.push_back(version_name + " is unreadable: " + cause);
}

std::vector<std::string> Warnings::texts() const {
  std::vector<std::string> texts = plain_;
  if (const auto& [count, first] = passed_over_; count > 0) {
    texts.push_back("passed over " + first +
                    (count == 1 ? "" : fmt::format(" and {} more, which 'doric describe' lists", count - 1)));
  }
  for (std::size_t kind = 0; kind < warning_kind_count; ++kind) {
    const auto& [count, first] = by_kind_[kind];
    if (count == 0) continue;
    texts.push_back(fmt::format("{}, in {}{}", warning_text(static_cast<WarningKind>(kind)),
                                count == 1 ? "" : fmt::format("{} versions such as ", count), first));
  }
  for (const auto& [what, seen] : remarks_)
    texts.push_back(fmt::format("{}: {}, such as {}", what, seen.count, seen.first));
  return texts;
}

std::vector<std::string> Warnings::errors() const {
  std::vector<std::string> errors = causes_;
  if (unreadable_ > causes_.size())
    errors.push_back(fmt::format("and {} more; versions.csv lists them all", unreadable_ - causes_.size()));
  return errors;
}

std::vector<std::string> Warnings::all() const {
  std::vector<std::string> both = texts();
  std::ranges::move(errors(), std::back_inserter(both));
  return both;
}

}  // namespace doric
