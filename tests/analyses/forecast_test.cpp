#include "support/fished_stock.hpp"
#include "support/stock_by_age.hpp"

namespace ceifa::test::by_age {
namespace {

std::map<std::string, Result> forecast_by_age(const std::string& keys) {
  return run_all(model(curve) + "analyses: {" + quick_fit + ", forecast: {after: fit, samples: 1001, " + keys + "}}",
                 files());
}

TEST(Forecast, MeetsEachKindOfTargetWithItsMedian) {
  const auto results =
      forecast_by_age("targets: [{multiplier: 0.5}, {catch: 12000}, {ssb: 70000}, {fbar: 0}, {fbar: 0.2}]");
  const Result& forecast = results.at("forecast");
  EXPECT_THAT(numbers(forecast, "forecast", "t"), ElementsAre(2025, 2026, 2027, 2028, 2029));
  EXPECT_THAT(numbers(forecast, "forecast", "fbar")[0], near(0.5 * results.at("fit").number("final_fbar"), 0.03));
  EXPECT_THAT(numbers(forecast, "forecast", "ssb_upper")[0],
              near(numbers(results.at("fit"), "history", "ssb_upper").back(), 0.05));
  EXPECT_THAT(forecast.number("advice"), near(12000, 1e-5));
  EXPECT_THAT(numbers(forecast, "forecast", "ssb")[3], near(70000, 1e-5));
  EXPECT_EQ(numbers(forecast, "forecast", "catch_upper")[3], 0);
  EXPECT_THAT(numbers(forecast, "forecast", "fbar")[4], near(0.2));
  EXPECT_THAT(forecast.warnings, IsEmpty());
}

TEST(Forecast, DrawsItsRecruitsFromTheYearsThatAreNamed) {
  const auto results = forecast_by_age("targets: [{multiplier: 1}, {multiplier: 1}], recruits: {from: 1995, to: 1996}");
  const std::vector<double>& estimates = numbers(results.at("fit"), "history", "recruits");
  EXPECT_THAT(numbers(results.at("forecast"), "forecast", "recruits_lower")[1],
              near(std::min(estimates[0], estimates[1])));
  EXPECT_THAT(numbers(results.at("forecast"), "forecast", "recruits_upper")[1],
              near(std::max(estimates[0], estimates[1])));
}

TEST(Forecast, SaysWhichOptionIsOutOfReach) {
  const Result forecast =
      forecast_by_age("targets: [{multiplier: 1}, {fbar: 0.3}], options: [{catch: 1e7}]").at("forecast");
  EXPECT_THAT(words(forecast, "options", "option"),
              ElementsAre("fbar 0.3", "no catch", "multiplier 1", "catch 10000000"));
  EXPECT_THAT(forecast.warnings, ElementsAre(HasSubstr("catch 10000000 in 2026")));
  EXPECT_GT(numbers(forecast, "options", "next_ssb")[1], numbers(forecast, "options", "next_ssb")[0]);
}

TEST(Forecast, SaysWhenTheNextTargetMovesTheSpawners) {
  const auto results = run_all(model("fishing_before_spawning: 0.5") + "analyses: {" + quick_fit +
                                   ", forecast: {after: fit, samples: 101, targets: [{ssb: 50000}, {fbar: 0}]}}",
                               files());
  EXPECT_THAT(results.at("forecast").warnings, ElementsAre(HasSubstr("Under the next target, fbar 0")));
}

TEST(Forecast, FollowsAProductionModelToo) {
  const auto results =
      run_all(FishedStock::model + "analyses: {" + FishedStock::fit() +
                  ", forecast: {after: fit, samples: 101, targets: [{multiplier: 1}, {catch: 60}, {fbar: 0.1}]}}",
              FishedStock().files(2014));
  const Result& forecast = results.at("forecast");
  const std::vector<double>& stock = numbers(forecast, "forecast", "N");
  EXPECT_THAT(forecast.number("advice"), near(60, 1e-5));
  EXPECT_THAT(stock[2], near(FishedStock::next(stock[1], 60), 0.03));
  EXPECT_THAT(numbers(forecast, "forecast", "catch")[2], near(0.1 * stock[2]));
}

TEST(Forecast, GivesAnOptionOfTheFirstYearWhatItWouldGiveAsTheTarget) {
  const auto results = run_all(FishedStock::model + "analyses: {" + FishedStock::fit() +
                                   ", by_catch: {type: forecast, after: fit, samples: 101, targets: [{catch: 60}], "
                                   "options: [{multiplier: 0.5}]}"
                                   ", by_multiplier: {type: forecast, after: fit, samples: 101, targets: "
                                   "[{multiplier: 0.5}], options: [{catch: 60}]}}",
                               FishedStock().files(2014));
  for (const char* column : {"catch", "intensity", "next_N"}) {
    const std::vector<double>& by_catch = numbers(results.at("by_catch"), "options", column);
    const std::vector<double>& by_multiplier = numbers(results.at("by_multiplier"), "options", column);
    EXPECT_THAT(by_catch.back(), near(by_multiplier.front())) << column;
    EXPECT_THAT(by_multiplier.back(), near(by_catch.front())) << column;
  }
}

// The search of each year goes on from a checkpoint, and the table is of whole runs.
TEST(Forecast, MeetsTheTargetsOfManyYears) {
  std::string targets = "{multiplier: 1}";
  for (int year = 1; year < 12; ++year) targets += ", {catch: " + std::to_string(6000 + 100 * year) + "}";
  const Result forecast = forecast_by_age("targets: [" + targets + "]").at("forecast");
  const std::vector<double>& catches = numbers(forecast, "forecast", "catch");
  for (std::size_t year = 1; year < 12; ++year)
    EXPECT_THAT(catches[year], near(6000 + 100 * static_cast<double>(year), 1e-5));
}

TEST(Forecast, RefusesATargetThatItDoesNotKnow) {
  EXPECT_THAT(refusal(model() + "analyses: {fit: , forecast: {after: fit, targets: [{landings: 3}]}}", files()),
              HasSubstr("unknown key forecast.targets.landings"));
  EXPECT_THAT(refusal(model() + "analyses: {forecast: {targets: [{fbar: 0.3}]}}", files()), HasSubstr("needs `after`"));
}

}  // namespace
}  // namespace ceifa::test::by_age
