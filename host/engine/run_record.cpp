#include "host/engine/run_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/engine/option_table.hpp"
#include "io/base/encoding.hpp"
#include "io/base/strings.hpp"
#include "io/text/markup.hpp"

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

Protocol RunRecord::protocol() const {
  return std::ranges::count(settings, Pairs::value_type("protocol", "\"top-k\"")) > 0 ? Protocol::top_k
                                                                                      : Protocol::effort;
}

RunRecord::Pairs recorded_settings(const Options& scoring, const Options& reading) {
  // Two spellings of one value must not look like a change of settings.
  Options normal = scoring;
  normal.weight = Weight::parse(scoring.weight).text();
  normal.to = Target::parse(scoring.to, scoring.needs).to_text();
  RunRecord::Pairs settings;
  for (const std::string_view group : {"judging", "scoring", "reading"}) {
    const Options& options = group == "reading" ? reading : normal;
    for (const OptionSpec& spec : option_table()) {
      if (spec.group == group)
        settings.emplace_back(spec.name, std::visit([&](auto field) { return as_json(options.*field); }, spec.field));
    }
  }
  return settings;
}

}  // namespace doric
