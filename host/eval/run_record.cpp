#include "host/eval/run_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "host/plan/option_table.hpp"
#include "host/plan/validation.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/files/markup.hpp"

namespace doric {
namespace {

std::string as_json(const std::string& text) { return text.empty() ? "null" : json_string(to_utf8(text)); }
std::string as_json(const std::vector<std::string>& alternatives) { return as_json(join(alternatives, "|")); }
std::string as_json(std::optional<int> number) { return number ? std::to_string(*number) : "null"; }
std::string as_json(unsigned number) { return std::to_string(number); }
std::string as_json(bool is_on) { return is_on ? "true" : "false"; }
std::string as_json(double number) {
  const std::string text = fmt::format("{}", std::abs(number));
  return all_digits(text) ? text + ".0" : text;
}

}  // namespace

std::string setting_text(std::string_view json) {
  const nlohmann::json value = nlohmann::json::parse(json);
  return value.is_string() ? value.get<std::string>() : value.is_null() ? "none" : std::string(json);
}

std::string RunRecord::setting(std::string_view name) const {
  const auto found = std::ranges::find(settings, name, &Pairs::value_type::first);
  return found == settings.end() || found->second == "null" ? "" : setting_text(found->second);
}

Ties RunRecord::ties() const { return static_cast<Ties>(choose("--ties", setting("ties"), tie_names)); }

ResultLayout RunRecord::layout(std::size_t method_count) const {
  return {method_count, protocol(), parse_number<std::uint32_t>(setting("cut")).value_or(0), repeats(),
          setting("needs") == "all"};
}

std::uint32_t RunRecord::repeats() const { return parse_number<std::uint32_t>(setting("repeats")).value_or(1); }

std::vector<Figure> RunRecord::figures() const {
  std::vector<Figure> figures = summary_figures(protocol(), ties());
  // A mean of counts need not be whole.
  for (Figure& figure : figures) figure.decimals = std::max(figure.decimals, repeats() > 1 ? 1 : 0);
  return figures;
}

std::string RunRecord::rules() const {
  std::string text = "Protocol " + setting("protocol");
  for (const auto& [name, usual] : {std::pair("to", "first"), {"needs", "one"}, {"cut", "0"}}) {
    if (setting(name) != usual) text += fmt::format(", {} {}", name, setting(name));
  }
  const std::string level =
      setting("level").empty() ? "as recorded" : setting("level") + ", by " + setting("aggregate");
  text += fmt::format("; ties {}; smoothing {}; level {}", setting("ties"), setting("smoothing"), level);
  const bool is_sampled = parse_number<double>(setting("sample_passing")).value_or(1) < 1;
  if (is_sampled) text += fmt::format("; {} of the passing tests", setting("sample_passing"));
  if (repeats() > 1) text += fmt::format("; means of {} repeats", repeats());
  return text + (is_sampled || !model.empty() ? fmt::format("; seed {}.", setting("seed")) : ".");
}

RunRecord::Pairs recorded_settings(const Options& scoring, const Options& reading) {
  // Two spellings of one value must not look like a change of settings.
  Options normal = scoring;
  normal.weight = Weight::parse(scoring.weight).text();
  normal.to = Target::parse(scoring.to, scoring.needs).to_text();
  Options as_read = reading;
  as_read.aggregate = aggregate_of(reading);
  RunRecord::Pairs settings;
  for (const std::string_view group : {"judging", "scoring", "sampling", "reading"}) {
    const Options& options = group == "reading" ? as_read : normal;
    for (const OptionSpec& spec : option_table()) {
      if (spec.group == group)
        settings.emplace_back(spec.name, std::visit([&](auto field) { return as_json(options.*field); }, spec.field));
    }
  }
  return settings;
}

}  // namespace doric
