// What to score, and how.
#pragma once

#include <array>

#include "host/likelihood/weight.hpp"
#include "host/methods/catalogue.hpp"
#include "kernels/backend.hpp"

namespace doric {

enum class Ties : std::uint8_t { first, best, worst, expected };
inline constexpr std::array<std::string_view, 4> tie_names{"first", "best", "worst", "expected"};

enum class BackendChoice : std::uint8_t { automatic, cpu, cuda };
inline constexpr std::array<std::string_view, 3> backend_names{"auto", "cpu", "cuda"};

struct Settings {
  Ties ties = Ties::first;
  double smoothing = 0.5;
  std::uint32_t update_bound = 20;
  Weight weight;
  bool with_candidates = false;
  BackendChoice backend = BackendChoice::automatic;
  unsigned threads = 1;
  // What `auto` must expect to save before it starts CUDA. An estimate: starting takes some tenths of a second.
  double seconds_worth_a_gpu = 1;
};

// Methods in catalogue order, so likelihoods come first, with their formulas compiled into one program.
class Plan {
 public:
  Plan(std::vector<Method> methods, const Settings& settings);

  const std::vector<Method>& methods() const { return methods_; }
  std::vector<std::string> method_names() const;
  std::size_t likelihood_count() const { return methods_.size() - program_.formulas; }
  const Settings& settings() const { return settings_; }
  Job job() const { return {&program_, settings_.smoothing, settings_.weight.base(), settings_.ties == Ties::first}; }
  // Whether a formula's effort follows from one standing.
  bool condenses() const { return true; }
  // `faulty` must outlive the task.
  Task task(const Columns& columns, std::span<const std::uint32_t> faulty) const {
    return {columns, condenses() && faulty.size() <= Standing::most_marked ? faulty : faulty.first(0)};
  }

 private:
  std::vector<Method> methods_;
  Settings settings_;
  Program program_;
};

}  // namespace doric
