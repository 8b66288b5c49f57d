#include "io/names/path_index.hpp"

#include "io/base/strings.hpp"

namespace doric {

std::uint32_t PathIndex::add(std::string_view path) {
  if (const auto known = by_path_.find(path); known != by_path_.end()) return known->second;
  const auto number = static_cast<std::uint32_t>(paths_.size());
  std::string_view rest = paths_.emplace_back(path);
  by_path_.emplace(rest, number);
  while (take_until(rest, '/'), !rest.empty()) by_ending_[rest].push_back(number);
  return number;
}

std::span<const std::uint32_t> PathIndex::longer(std::string_view path) const {
  const auto found = by_ending_.find(path);
  return found == by_ending_.end() ? std::span<const std::uint32_t>() : found->second;
}

std::vector<std::uint32_t> PathIndex::matches(std::string_view path) const {
  const std::span ending_alike = longer(path);
  std::vector<std::uint32_t> numbers(ending_alike.begin(), ending_alike.end());
  for (; !path.empty(); take_until(path, '/')) {
    if (const auto found = by_path_.find(path); found != by_path_.end()) numbers.push_back(found->second);
  }
  return numbers;
}

std::optional<std::uint32_t> PathIndex::best_match(std::string_view path) const {
  if (const std::span numbers = longer(path); !numbers.empty() && !by_path_.contains(path))
    return numbers.size() == 1 ? std::optional(numbers[0]) : std::nullopt;
  for (; !path.empty(); take_until(path, '/')) {
    if (const auto found = by_path_.find(path); found != by_path_.end()) return found->second;
  }
  return std::nullopt;
}

}  // namespace doric
