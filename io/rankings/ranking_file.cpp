#include "io/rankings/ranking_file.hpp"

#include <fmt/format.h>

#include <cmath>

#include "io/base/encoding.hpp"
#include "io/base/error.hpp"
#include "io/base/limits.hpp"
#include "io/base/strings.hpp"
#include "io/files/text_stream.hpp"
#include "io/table/table.hpp"

namespace doric {
namespace {

using List = std::vector<RankingEntry>;

constexpr std::string_view flitsr_group = "Faulty grouping:";

template <class Source>
void add(List& list, RankingEntry entry, const Source& source) {
  if (list.size() == limits::ranking_entries)
    source.fail(fmt::format("past the limit of {} entries", limits::ranking_entries));
  list.push_back(std::move(entry));
}

// FLITSR writes `Faulty grouping: 0.5 [`, a unit on each line, and `]`. A faulty unit is marked ` (FAULT 0)`.
List read_flitsr(const File& file) {
  List list;
  double score = 0;
  for (TextStream stream(file); const auto raw = stream.next_line();) {
    std::string_view line = trim(*raw);
    if (line.starts_with(flitsr_group)) {
      line.remove_prefix(flitsr_group.size());
      const std::string_view number = take_token(line, " [");
      // Without scores, the groups are in rank order.
      score = number.empty() ? -static_cast<double>(list.size() + 1) : parse_real(number).value_or(NAN);
    } else if (!line.empty() && line != "]") {
      add(list, {to_utf8(trim(line.substr(0, line.rfind("(FAULT")))), score}, stream);
    }
  }
  return list;
}

// With no score and no rank, an entry's place is its rank.
double score_of(const Row& row, std::size_t place) {
  const Role role = row.layout[Role::score] ? Role::score : Role::rank;
  if (!row.layout[role]) return -static_cast<double>(place + 1);
  const auto number = row[role].empty() ? NAN : parse_real(row[role]);
  if (!number)
    row.fail(fmt::format("expected a {} for {}, but found {}", name_of(role), quote(row.unit()), quote(row[role])));
  return role == Role::rank ? -*number : *number;
}

std::string range_of(const Row& row) {
  const std::string_view owner = row[row.layout[Role::file] ? Role::file : Role::class_name];
  return owner.empty() || row[Role::start].empty() || row[Role::end].empty()
             ? ""
             : to_utf8(fmt::format("{}:{}-{}", owner, row[Role::start], row[Role::end]));
}

// Ranks start at 1 and none exceeds its place among them. Scores that fall are taken for scores all the same.
bool could_be_ranks(const List& list) {
  if (std::ranges::is_sorted(list, std::greater{}, &RankingEntry::score)) return false;
  if (!std::ranges::all_of(
          list, [](double score) { return score >= 1 && 2 * score == std::floor(2 * score); }, &RankingEntry::score))
    return false;
  std::vector<double> numbers(list.size());
  std::ranges::transform(list, numbers.begin(), &RankingEntry::score);
  std::ranges::sort(numbers);
  for (std::size_t place = 0; place < numbers.size(); ++place) {
    const auto last_of_tie = std::ranges::upper_bound(numbers, numbers[place]) - numbers.begin();
    if (numbers[place] > static_cast<double>(last_of_tie)) return false;
  }
  return true;
}

}  // namespace

Rankings read_rankings(const File& file, const RankingRequest& request) {
  if (trim(read_head(file)).starts_with(flitsr_group)) return {{{"", read_flitsr(file)}}, "FLITSR's groups"};
  Schema schema{request.name,
                Role::unit,
                {place_roles.begin(), place_roles.end()},
                request.columns,
                request.pointer,
                request.holds_ranks,
                request.may_hold_several,
                request.is_unit};
  schema.others.insert(schema.others.end(), {Role::version, Role::project, Role::technique, Role::column, Role::fault,
                                             Role::score, Role::rank});

  std::map<std::string, std::map<std::string, List>, std::less<>> by_technique;
  const Layout layout = read_table(file, schema, [&](const Row& row) {
    List& list = by_technique[std::string(row[Role::technique])][row.version()];
    if (std::string unit = row.unit(); !unit.empty())
      add(list,
          {std::move(unit), score_of(row, list.size()), parse_number<std::uint32_t>(row[Role::column]).value_or(0),
           range_of(row)},
          row);
  });

  Rankings rankings{{},
                    layout.describe(),
                    layout[Role::line] && (layout[Role::method] || layout[Role::unit]),
                    layout[Role::score].has_value()};
  const auto own = by_technique.size() > 1 ? by_technique.find(request.name) : by_technique.begin();
  if (own == by_technique.end() && !by_technique.empty()) {
    throw InputError(file.path(), 0,
                     fmt::format("it has several techniques, such as {}: name the ranking after the one to take",
                                 quote(by_technique.begin()->first)));
  }
  if (own != by_technique.end()) rankings.by_version = std::move(own->second);
  const auto is_doubtful = [](const auto& list) { return could_be_ranks(list.second); };
  if (layout.is_guess && std::ranges::any_of(rankings.by_version, is_doubtful)) {
    const std::size_t column = layout[Role::score].value_or(0) + 1;
    layout.refuse("its numbers have no heading, and could be ranks or scores",
                  {fmt::format("rank={}", column), fmt::format("score={}", column)});
  }
  if (!request.may_hold_several && rankings.by_version.size() > 1)
    throw InputError(file.path(), 0, "it holds several versions, so give its path without {fields}");
  return rankings;
}

}  // namespace doric
