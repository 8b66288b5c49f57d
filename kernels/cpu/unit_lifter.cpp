#include "kernels/cpu/unit_lifter.hpp"

#include <utility>

namespace doric {

Scores UnitLifter::reset(const Scores& scores, std::span<const UnitPart> parts) {
  spectrum_of_.clear();
  for (std::size_t stretch = 0; stretch < scores.stretches.size(); ++stretch)
    spectrum_of_.resize(scores.stretch_end(stretch), scores.groups[scores.stretches[stretch].group].spectrum);
  latest_unit_.assign(scores.spectra.size(), UINT32_MAX);
  first_spectra_.clear();
  further_spectra_.clear();
  for (const auto [unit, suspect] : parts) {
    const std::uint32_t spectrum = spectrum_of_[suspect];
    if (std::exchange(latest_unit_[spectrum], unit) == unit) continue;
    unit == first_spectra_.size() ? first_spectra_.push_back(spectrum) : further_spectra_.push_back({unit, spectrum});
  }
  const auto units = static_cast<std::uint32_t>(first_spectra_.size());
  units_.stretches.resize(units);
  units_.groups.resize(units);
  units_.spectra.resize(units);
  for (std::uint32_t unit = 0; unit < units; ++unit) {
    units_.stretches[unit] = {unit, unit};
    units_.groups[unit].spectrum = unit;
  }
  lifted_ = units_.as_scores({.suspects = units});
  lifted_.value_stride = simd::padded(units);
  return lifted_;
}

Scores UnitLifter::lift(const Scores& scores, std::size_t formulas) {
  grow(values_, formulas * lifted_.value_stride + Scores::value_padding, 0);
  for (std::size_t formula = 0; formula < formulas; ++formula) {
    const double* const row = scores.values + formula * scores.value_stride;
    double* const best = values_.data() + formula * lifted_.value_stride;
    for (std::size_t unit = 0; unit < first_spectra_.size(); ++unit) best[unit] = row[first_spectra_[unit]];
    for (const auto [unit, spectrum] : further_spectra_) {
      const double higher = row[spectrum] > best[unit] ? row[spectrum] : best[unit];
      best[unit] = elementary::is_nan(higher) ? row[spectrum] : higher;  // NaN ranks lowest
    }
  }
  lifted_.values = values_.data();
  return lifted_;
}

}  // namespace doric
