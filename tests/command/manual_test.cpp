#include <regex>

#include "dynamics/core/transition.hpp"
#include "input/limits.hpp"
#include "input/text.hpp"
#include "methods/closed_loop/refitting.hpp"
#include "methods/continuation/branches.hpp"
#include "methods/equilibria/multistart_roots.hpp"
#include "methods/feedback/dynamic_programme.hpp"
#include "support/support.hpp"

namespace ceifa::test {
namespace {

std::string source(const std::filesystem::path& name) { return Folder().read(source_folder / name); }

TEST(Manual, HasAFreshReference) {
  EXPECT_TRUE(Folder().shell("ceifa reference").output == source("docs/reference.md"))
      << "Run: build/bin/ceifa reference > docs/reference.md";
}

TEST(Manual, ListsEveryConfig) {
  for (const auto& entry : std::filesystem::directory_iterator(source_folder / "configs")) {
    if (entry.path().extension() != ".yaml") continue;
    EXPECT_THAT(source("configs/README.md"), HasSubstr("(" + entry.path().filename().string() + ")"));
  }
}

TEST(Manual, StatesTheLimits) {
  const Words rows = split(replaced(source("docs/limits.md"), ",", ""), '\n');
  const auto expect_row = [&](const std::string& what, std::size_t limit, const std::string& unit) {
    const auto row =
        std::ranges::find_if(rows, [&](const std::string& line) { return line.starts_with("| " + what + " |"); });
    ASSERT_NE(row, rows.end()) << what;
    EXPECT_THAT(*row, HasSubstr(" " + std::to_string(limit) + " " + unit));
  };
  expect_row("An experiment", limits::experiment_bytes, "bytes");
  expect_row("An experiment", limits::nesting, "levels");
  expect_row("An experiment", limits::items, "values");
  expect_row("`include`", limits::include_depth, "levels");
  expect_row("`include`", limits::included_files, "files");
  expect_row("`functions`", limits::function_depth, "levels");
  expect_row("`functions`", max_called_terms, "terms");
  expect_row("Communities within communities", limits::member_depth, "levels");
  expect_row("The name of an analysis", limits::name_bytes, "bytes");
  expect_row("A data file", limits::data_bytes, "bytes");
  expect_row("A data file", limits::data_rows, "rows");
  expect_row("A data file", limits::data_cells, "cells");
  expect_row("A table by year and age", limits::assessed_years, "years");
  expect_row("A table by year and age", limits::assessed_ages, "|");
  expect_row("A workbook", limits::workbook_bytes, "bytes unpacked");
  expect_row("States of a model that is only run", limits::states, "|");
  expect_row("States or stages in any other analysis", limits::searched_states, "|");
  expect_row("An index or any array", limits::elements, "elements");
  expect_row("One sum", limits::summed_terms, "terms");
  expect_row("`attractor` `phase` `demography` and steady states under seasons or pulses", limits::dense_states,
             "states");
  expect_row("A trajectory", limits::table_rows, "rows");
  expect_row("A trajectory", limits::table_cells, "cells");
  expect_row("Steps of a map or years of noise", limits::steps, "|");
  expect_row("Runs of a sweep or samples of `risk`", limits::runs, "|");
  expect_row("Quantiles of `risk`", limits::risk_cells, "times");
  expect_row("`strategies`", limits::strategy_cells, "times");
  expect_row("`strategies`", Refitting::most_years, "years");
  expect_row("`feedback_policy`", DynamicProgramme::most_cells, "nodes");
  expect_row("A proof of `equilibria`", most_proved_states, "states");
  expect_row("Process error", Transition::most_coordinates, "states");
  expect_row("Branches of `continuation`", Branches::most_branches, "|");
}

// A block of YAML, C++, R or Python follows a line that links to the file that it is from.
TEST(Manual, QuotesOnlyFromFilesThatAreRun) {
  std::vector<std::filesystem::path> pages{source_folder / "README.md"};
  for (const auto& entry : std::filesystem::directory_iterator(source_folder / "docs")) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  int blocks = 0;
  for (const auto& page : pages) {
    const std::string text = source(page);
    for (const std::string fence : {"```yaml\n", "```cpp\n", "```r\n", "```python\n", "```cmake\n"}) {
      for (auto start = text.find(fence); start != std::string::npos; start = text.find(fence, start + 1), ++blocks) {
        const auto link = text.rfind("](", start) + 2;
        const auto first = start + fence.size();
        EXPECT_THAT(source(page.parent_path() / text.substr(link, text.find(')', link) - link)),
                    HasSubstr(text.substr(first, text.find("```", first) - first)))
            << page;
      }
    }
  }
  EXPECT_GT(blocks, 10);
}

TEST(Manual, ThePluginExamplesRun) {
  const auto results = [](const std::string& name) {
    return Experiment(source_folder / "docs/examples" / (name + ".yaml"), {.plugins = {fixtures / (name + ".so")}})
        .run();
  };
  EXPECT_THAT(results("richards").at(0).number("msy"), near(100 / std::sqrt(3) / 3));
  EXPECT_EQ(results("chain").at(0).number("stable_count"), 1);
  // The fry of t = 0 have had two summers to leave in, and those of t = 1 one.
  EXPECT_THAT(results("pond").at(0).number("final_fry"), near(100 * (std::exp(-0.6) + std::exp(-0.3))));
  EXPECT_EQ(Folder().shell("ceifa check '" + (fixtures / "pond.so").string() + "'").status, 0);
}

TEST(Manual, TheExamplesOfDemographicNoiseRun) {
  const auto results = [](const std::string& name) { return Experiment(source_folder / "docs/examples" / name).run(); };
  EXPECT_THAT(results("drawn_map.yaml").at(0).number("probability"),
              ::testing::AllOf(::testing::Gt(0), ::testing::Lt(0.5)));
  const std::vector<Result> roost = results("counted_roost.yaml");
  EXPECT_TRUE(truth(roost.at(0), "converged"));
  EXPECT_THAT(roost.at(0).number("arrivals"), near(4, 0.4));
  EXPECT_GT(roost.at(1).number("probability"), 0);
}

/// The numbers that the tutorial has in the place of each #.
std::vector<double> tutorial_numbers(const std::string& phrase) {
  const std::string text = replaced(source("docs/tutorial.md"), "\n", " ");
  const std::string literal = std::regex_replace(phrase, std::regex("[|.]"), "\\$&");
  std::smatch found;
  if (!std::regex_search(text, found, std::regex(replaced(literal, "#", "([0-9]+(?:[,.][0-9]+)?)"))))
    throw Error("the tutorial does not say: " + phrase);
  std::vector<double> numbers;
  for (std::size_t k = 1; k < found.size(); ++k) numbers.push_back(std::stod(replaced(found.str(k), ",", "")));
  return numbers;
}

TEST(Manual, TheTutorialSaysWhatItsExperimentFinds) {
  std::map<std::string, Result> results;
  for (Result& result : Experiment(source_folder / "configs/assessment.yaml").run()) results[result.name] = result;

  EXPECT_THAT(source("docs/tutorial.md"), HasSubstr("every line passes"));
  EXPECT_THAT(words(results.at("fit"), "checklist", "verdict"), ::testing::Each("passed"));
  EXPECT_THAT(tutorial_numbers("AIC is higher by #"),
              ElementsAre(std::round(results.at("fox").number("aic") - results.at("fit").number("aic"))));

  // A median of the samples is good to a few percent, and the end of an interval to a tenth.
  const Result& posterior = results.at("posterior");
  const Words& names = words(posterior, "estimates", "name");
  for (const std::string row : {"`growth.r`", "`growth.K`", "`msy`", "`stock_status`, B/Bmsy in 2025"}) {
    const auto k = static_cast<std::size_t>(std::ranges::find(names, split(row, '`').at(1)) - names.begin());
    const auto found = [&](const std::string& column) { return numbers(posterior, "estimates", column).at(k); };
    EXPECT_THAT(
        tutorial_numbers("| " + row + " | # | # | # to # |"),
        ElementsAre(::testing::_, near(found("median"), 0.04), near(found("lower"), 0.1), near(found("upper"), 0.1)))
        << row;
  }
  EXPECT_THAT(tutorial_numbers("a chance of about #% that it is now above Bmsy"),
              ElementsAre(near(100 * posterior.number("kobe_green"), 0.06)));
  EXPECT_THAT(tutorial_numbers("advises # for 2025"),
              ElementsAre(near(results.at("catch_options").number("advice"), 0.02)));

  const auto risk_at = [&](double quota) {
    const std::vector<double>& quotas = numbers(results.at("decision_table"), "runs", "harvest.H");
    const auto row = static_cast<std::size_t>(std::ranges::find(quotas, quota) - quotas.begin());
    return 100 * numbers(results.at("decision_table"), "runs", "probability").at(row);
  };
  const std::vector<double> risks = tutorial_numbers("is about #% at #, and over #% at #");
  EXPECT_NEAR(risk_at(risks[1]), risks[0], 0.6);
  EXPECT_GT(risk_at(risks[3]), risks[2]);
}

TEST(Manual, TheExamplesWithoutCppRun) {
  const auto first_result = [](const std::string& name) {
    return Experiment(source_folder / "docs/examples" / (name + ".yaml")).run().at(0);
  };
  EXPECT_THAT(first_result("law_as_a_formula").number("msy"), near(100 / std::sqrt(3) / 3));
  EXPECT_THAT(first_result("law_from_a_file").number("msy"), near(100 / std::sqrt(3) / 3));
  EXPECT_THAT(first_result("typed_chain").number("stable_seals"),
              near(Experiment(source_folder / "docs/examples/chain.yaml", {.plugins = {fixtures / "chain.so"}})
                       .run()
                       .at(0)
                       .number("stable_seals")));
  const Result epidemic = first_result("epidemic");
  EXPECT_THAT(epidemic.number("final_S") + epidemic.number("final_I") + epidemic.number("final_R"), near(763));
  EXPECT_EQ(first_result("two_sizes").number("stable_count"), 1);
  EXPECT_THAT(first_result("ages_by_areas").number("final_N_total"), near(2647, 1e-3));
  EXPECT_THAT(first_result("size_spectrum").warnings, IsEmpty());
  const Result filtered = Experiment(source_folder / "docs/examples/one_colony.yaml").run().at(1);
  EXPECT_LT(std::abs(filtered.number("laplace_error")), 0.3);
}

// Debian has deSolve, but none of the other packages.
TEST(Manual, TheScriptsForOtherToolsAreR) {
  const std::filesystem::path scripts = source_folder / "docs/examples/other_tools";
  EXPECT_THAT(Folder().shell("Rscript '" + (scripts / "desolve.R").string() + "'").output, HasSubstr("625.01"));
  for (const char* name : {"odin.R", "spict.R", "sam.R"})
    EXPECT_EQ(Folder().shell("Rscript -e 'parse(commandArgs(TRUE))' '" + (scripts / name).string() + "'").status, 0);
}

TEST(Manual, ResultsAreReadInPythonAndR) {
  const Folder folder;
  ASSERT_EQ(folder.shell("ceifa run '" + (source_folder / "configs/schaefer.yaml").string() + "' --no-figures").status,
            0);

  for (const std::string line : {"/usr/bin/python3 '" SOURCE_FOLDER "/docs/examples/read_results.py'",
                                 "Rscript '" SOURCE_FOLDER "/docs/examples/read_results.R'"})
    EXPECT_THAT(folder.shell(line).output, HasSubstr("MSY 100 stock 625"));
}

}  // namespace
}  // namespace ceifa::test
