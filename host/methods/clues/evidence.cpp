#include "host/methods/clues/evidence.hpp"

#include <algorithm>

namespace doric::clues {
namespace {

Evidence without_cleared(const Version& version, std::span<const std::uint32_t> kept_units) {
  const Suspects all = find_suspects(version);
  Evidence evidence = gather_evidence(version, all);
  std::vector<SuspectEvidence> kept;
  std::vector<std::uint32_t> new_number(all.unit_of.size(), UINT32_MAX);
  for (std::size_t suspect = 0; suspect < all.unit_of.size(); ++suspect) {
    if (!std::ranges::binary_search(kept_units, all.unit_of[suspect])) continue;
    new_number[suspect] = static_cast<std::uint32_t>(kept.size());
    kept.push_back(evidence.suspects[suspect]);
  }
  evidence.suspects = std::move(kept);
  for (std::uint32_t& suspect : evidence.in_source_order) suspect = new_number[suspect];
  std::erase(evidence.in_source_order, UINT32_MAX);
  return evidence;
}

}  // namespace

Evidence gather_evidence(const Version& version, const Suspects& suspects) {
  if (suspects.cleared > 0) return without_cleared(version, suspects.unit_of);
  const Places places(version, suspects.unit_of);
  Evidence evidence;
  evidence.suspects.reserve(places.of_suspect.size());
  for (std::uint32_t suspect = 0; suspect < places.of_suspect.size(); ++suspect)
    evidence.suspects.push_back({places.of_suspect[suspect], suspect});
  for (std::size_t suspect = 0; !version.changed.empty() && suspect < suspects.unit_of.size(); ++suspect)
    evidence.suspects[suspect].is_changed = version.changed[suspects.unit_of[suspect]] != 0;
  add_layout(version, suspects, places, evidence);
  const std::vector<bool> is_test_code = find_test_code(version, places);
  add_names(version, suspects, places, is_test_code, evidence);
  add_traces(version, places, is_test_code, evidence);
  return evidence;
}

}  // namespace doric::clues
