#include "host/results/report/top_k_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/results/folder_layout.hpp"
#include "host/results/report/html.hpp"
#include "host/results/report/run_facts.hpp"
#include "host/results/report/statistics.hpp"
#include "host/results/report/upset_plot.hpp"
#include "io/base/strings.hpp"
#include "io/text/csv.hpp"
#include "io/text/markup.hpp"
#include "io/text/numbers.hpp"

namespace doric {
namespace {

constexpr std::size_t most_featured = 12;
constexpr std::size_t most_listed = 300;

std::string fixed(double value, int decimals) {
  return std::isnan(value) ? "–" : fmt::format("{:.{}f}", value, decimals);
}

// The columns of the table by project.
std::array<std::string, 5> headline(const TopKFigures& own) {
  return {std::to_string(own.top[0]), std::to_string(own.top[1]), std::to_string(own.top[2]), fixed(own.mrr, 3),
          fixed(own.map, 3)};
}

class TopKReport {
 public:
  TopKReport(const Results& results, const std::string& against)
      : results_(results),
        groups_(summarise_top_k(results.batch.versions, results.methods.size())),
        leaderboard_(top_k_leaderboard(groups_[0].figures)),
        against_(find_against(results.methods, against, leaderboard_[0].first)) {
    choose_featured();
    test_top_1();
    // The table by project ends with all versions, as in papers.
    std::ranges::rotate(groups_, groups_.begin() + 1);
  }

  const std::string& against() const { return results_.methods[against_]; }

  std::string page() const {
    std::string body =
        html::section("Leaderboard",
                      fmt::format("Wins and losses count the versions that only one of the method and {} finds at "
                                  "Top-1. p is from McNemar's exact test, with Holm's correction.",
                                  against()),
                      leaderboard());
    body += html::section("By project", "The best of these methods in each project is marked.", by_project());
    for (const double k : {1, 5}) {
      body += html::section(fmt::format("Which methods find which versions at Top-{}", k),
                            "A bar counts the versions that exactly the dotted methods find.",
                            "<div class=\"card\">" + upset(k) + "</div>\n");
    }
    if (!results_.run.rankings.empty())
      body += html::section("Outside rankings",
                            "A version for which a ranking has nothing is a miss. Without coverage, a name is "
                            "unmatched if it is spelt unlike any fault.",
                            rankings());
    if (results_.usable.size() < results_.batch.versions.size())
      body += html::section("Versions left out", "These are in no figure. versions.csv has them all.", left_out());
    html::Rows facts{{{"Setting", "text"}, {"Value", "text"}}};
    for (const auto& [name, value] : run_facts(results_.run)) facts.push_back({{name, "text"}, {value, "text"}});
    body += html::section("Settings", "As recorded in run.json.", html::table("settings", facts));
    return html::page("report", "Fault localisation results",
                      fmt::format("{} on {}. Top-k counts the versions with a faulty unit among the first k. The "
                                  "fingerprint of the input is {}.",
                                  counted(results_.methods.size(), "method"),
                                  counted(results_.usable.size(), "version"), fingerprint_text(results_.run)),
                      body);
  }

  std::string significance() const {
    std::string text = std::string(result_files::significance.start) + "\n";
    for (std::size_t method = 0; method < tests_.size(); ++method) {
      if (method == against_) continue;
      const Significance& test = tests_[method];
      append_csv_text(text, results_.methods[method]);
      append_csv_text(text += ',', against());
      text += fmt::format(",{},{},{},{},{}\n", test.wins, test.ties, test.losses, format_number(test.p),
                          format_number(test.p_holm));
    }
    return text;
  }

  std::string latex() const {
    std::string text = fmt::format(
        "{} report: Top-k by project. Needs \\usepackage{{booktabs}}.\n% Fingerprint {}. The last column is McNemar's "
        "exact test on Top-1 against {}, with Holm's correction.\n"
        "\\begin{{tabular}}{{lrlrrrrrr}}\n\\toprule\nProject & Versions & Method & Top-1 & Top-3 & Top-5 & MRR & MAP & "
        "$p$ \\\\\n",
        result_files::table.start, fingerprint_text(results_.run), escape_latex(against()));
    for (const TopKGroup& group : groups_) {
      text += "\\midrule\n";
      for (const std::size_t method : featured_) {
        text += method == featured_[0] ? fmt::format("{} & {}", escape_latex(label(group)), group.figures[0].versions)
                                       : " &";
        text += " & " + escape_latex(results_.methods[method]);
        for (std::size_t column = 0; const std::string& value : headline(group.figures[method]))
          text += is_best(group, column++, value) ? " & \\textbf{" + value + "}" : " & " + value;
        const bool is_tested = &group == &groups_.back() && method != against_;
        text += " & " + (!is_tested ? "" : tests_[method].p_holm < 0.001 ? "$<$ 0.001" : p_text(method)) + " \\\\\n";
      }
    }
    return text + "\\bottomrule\n\\end{tabular}\n";
  }

 private:
  // The leader, the method that is tested against and the user's own; then the next best, up to five in all.
  void choose_featured() {
    std::vector<bool> chosen(results_.methods.size());
    chosen[leaderboard_[0].first] = chosen[against_] = true;
    for (const bool own_only : {true, false}) {
      for (const auto& [method, rank] : leaderboard_) {
        const bool is_own = std::ranges::count(results_.run.formulas, results_.methods[method],
                                               &RunRecord::Pairs::value_type::first) > 0;
        const auto count = static_cast<std::size_t>(std::count(chosen.begin(), chosen.end(), true));
        if (count >= (own_only ? most_featured : 5)) break;
        if (is_own || !own_only) chosen[method] = true;
      }
    }
    for (const auto& [method, rank] : leaderboard_) {
      if (chosen[method]) featured_.push_back(method);
    }
  }

  bool finds(std::size_t row, std::size_t method, double k) const {
    return results_.observation(row, method).ranks.is_within(k);
  }

  void test_top_1() {
    tests_.resize(results_.methods.size());
    std::vector<Significance*> family;
    for (std::size_t method = 0; method < tests_.size(); ++method) {
      Significance& test = tests_[method];
      for (std::size_t row = 0; row < results_.usable.size(); ++row) {
        const bool found = finds(row, method, 1);
        ++(found == finds(row, against_, 1) ? test.ties : found ? test.wins : test.losses);
      }
      test.p = mcnemar_p(test.wins, test.losses);
      if (method != against_) family.push_back(&test);
    }
    adjust_by_holm(family);
  }

  std::string p_text(std::size_t method) const {
    return method == against_ ? "–" : tests_[method].p_holm < 0.001 ? "< 0.001" : fixed(tests_[method].p_holm, 3);
  }
  static std::string label(const TopKGroup& group) {
    return group.name == "all" ? "All" : group.name.substr(group.name.find('=') + 1);
  }

  bool is_best(const TopKGroup& group, std::size_t column, const std::string& value) const {
    const auto number = [](const std::string& text) { return parse_number<double>(text).value_or(0); };
    return number(value) > 0 && std::ranges::none_of(featured_, [&](std::size_t other) {
             return number(headline(group.figures[other])[column]) > number(value);
           });
  }

  std::string leaderboard() const {
    html::Rows rows{{{"Rank"},
                     {"Method", "text"},
                     {"Top-1"},
                     {"Top-3"},
                     {"Top-5"},
                     {"Top-10"},
                     {"MRR"},
                     {"MAP"},
                     {"Ranked"},
                     {"MFR"},
                     {"MAR"},
                     {"Wins–losses"},
                     {"p (Holm)"}}};
    for (const auto& [method, rank] : leaderboard_) {
      const TopKFigures& own = groups_.back().figures[method];
      rows.push_back({{std::to_string(rank)}, {results_.methods[method], "text"}});
      for (const std::size_t found : own.top) rows.back().push_back({std::to_string(found)});
      rows.back().insert(rows.back().end(),
                         {{fixed(own.mrr, 3)},
                          {fixed(own.map, 3)},
                          {std::to_string(own.ranked)},
                          {fixed(own.mfr, 2)},
                          {fixed(own.mar, 2)},
                          {method == against_ ? "–" : fmt::format("{}–{}", tests_[method].wins, tests_[method].losses)},
                          {p_text(method)}});
    }
    return "<div class=\"scroll\">" + html::table("leaderboard", rows) + "</div>\n";
  }

  std::string by_project() const {
    html::Rows rows{
        {{"Project", "text"}, {"Versions"}, {"Method", "text"}, {"Top-1"}, {"Top-3"}, {"Top-5"}, {"MRR"}, {"MAP"}}};
    for (const TopKGroup& group : groups_) {
      for (const std::size_t method : featured_) {
        std::vector<html::TableCell>& row = rows.emplace_back();
        if (method == featured_[0])
          row = {{label(group), "text", featured_.size()},
                 {std::to_string(group.figures[0].versions), "", featured_.size()}};
        row.push_back({results_.methods[method], "text"});
        for (std::size_t column = 0; const std::string& value : headline(group.figures[method]))
          row.push_back({value, is_best(group, column++, value) ? "best" : ""});
      }
    }
    return html::table("by-project", rows);
  }

  std::string upset(double k) const {
    std::vector<std::string> names;
    std::vector<std::uint32_t> finders(results_.usable.size());
    for (const std::size_t method : featured_) {
      for (std::size_t row = 0; row < finders.size(); ++row)
        finders[row] |= finds(row, method, k) ? 1U << names.size() : 0;
      names.push_back(results_.methods[method]);
    }
    return upset_plot(names, finders);
  }

  std::string rankings() const {
    html::Rows rows{{{"Ranking", "text"}, {"Missing files"}, {"Names"}, {"Unmatched names"}}};
    for (const auto& [name, counts] : results_.run.rankings)
      rows.push_back({{name, "text"},
                      {std::to_string(counts.missing)},
                      {std::to_string(counts.names)},
                      {std::to_string(counts.unmatched)}});
    return html::table("rankings", rows);
  }

  std::string left_out() const {
    html::Rows rows{{{"Version", "text"}, {"Status", "text"}, {"Why", "text"}}};
    for (const VersionResult& version : results_.batch.versions) {
      if (version.status != Status::ok && rows.size() <= most_listed)
        rows.push_back(
            {{version.name, "text"}, {std::string(status_name(version.status)), "text"}, {version.detail, "text"}});
    }
    return html::table("left-out", rows);
  }

  const Results& results_;
  std::vector<TopKGroup> groups_;
  std::vector<std::pair<std::size_t, std::size_t>> leaderboard_;
  std::size_t against_;
  std::vector<std::size_t> featured_;  // the methods of the table by project and of the plots, best first
  std::vector<Significance> tests_;
};

}  // namespace

Report make_top_k_report(const Results& results, const std::string& against) {
  const TopKReport report(results, against);
  Report made{report.page(), report.significance(), report.latex(), {}};
  if (against.empty() && report.against() != "cl")
    made.caveats.push_back("the run has no cl, so methods are tested against the best, " + report.against());
  return made;
}

}  // namespace doric
