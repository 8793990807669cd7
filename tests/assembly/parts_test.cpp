#include "support/support.hpp"

namespace ceifa::test {
namespace {

double next_value(const std::string& model, const std::string& state = "N") {
  return run(model, "simulate: {until: 1}").number("final_" + state);
}

TEST(Growth, EachLawHasItsFormula) {
  const std::map<std::string, double> at_20{{"exponential, r: 0.3", 6},
                                            {"logistic, r: 0.3, K: 80", 4.5},
                                            {"fox, r: 0.3, K: 80", 6 * std::log(4)},
                                            {"pella_tomlinson, r: 0.3, K: 80, p: 2", 3 * (1 - 1.0 / 16)},
                                            {"pella_tomlinson, r: 0.3, K: 80, p: 0", 6 * std::log(4)},
                                            {"smith, r: 0.3, K: 80, a: 2", 3},
                                            {"nisbet_gurney, r: 0.3, K: 80, d: 0.1", 20 * (0.3 * std::exp(0.75) - 0.1)},
                                            {"birth_death, b: 0.9, a: 0.01, d: 0.2, c: 0.005", 8},
                                            {"allee, r: 0.3, A: 10, K: 80", 4.5},
                                            {"quadratic_allee, a: 35, b: 19, c: 9", 20 * 15.0 / 9},
                                            {"berec, a: 2, b: 0.5, theta: 10, d: 0.1, kappa: 40, alpha: 0.3, beta: 0.1",
                                             40 * (1 - 0.5 * std::exp(-2)) - 3 - 2},
                                            {"formula, rate: sqrt(N + 5)", 5}};
  for (const auto& [law, growth] : at_20)
    EXPECT_THAT(next_value("model: {type: schaefer, time: discrete, growth: {type: " + law + "}}\ninitial: {N: 20}"),
                near(20 + growth, 1e-12))
        << law;
}

TEST(Recruitment, EachLawHasItsFormula) {
  const std::map<std::string, double> at_20{{"beverton_holt, c: 0.1", 1.0 / 3},
                                            {"ricker, c: 0.1", std::exp(-2)},
                                            {"hassell, c: 0.1, b: 2", 1.0 / 9},
                                            {"depensatory, alpha: 100", 0.04},
                                            {"linear, K: 80", 0.75},
                                            {"linear, K: 10", 0},
                                            {"sigmoid, a: 0.1, K: 10", 1 / (1 + std::exp(1))},
                                            {"power, b: 2, alpha: 0.5", 0.005}};
  for (const auto& [law, survival] : at_20)
    EXPECT_THAT(next_value("model: {type: generations, R0: 2, recruitment: {type: " + law + "}}\ninitial: {N: 20}"),
                near(40 * survival, 1e-12))
        << law;
}

TEST(Response, EachLawHasItsFormula) {
  // The predator rests at the prey level where it eats its mortality, 0.5.
  const std::map<std::string, double> levels{{"linear, a: 0.1", 5},
                                             {"holling2, max_rate: 2, half_saturation: 30", 10},
                                             {"holling3, max_rate: 2.5, half_saturation: 30", 15},
                                             {"ivlev, max_rate: 1, a: 0.1", 10 * std::log(2)}};
  for (const auto& [law, prey] : levels) {
    const Result result = run(
        "model: {type: predator_prey, growth: {type: logistic, r: 1, K: 100}, mortality: 0.5, response: {type: " + law +
            "}}",
        "equilibria:");
    EXPECT_THAT(numbers(result, "equilibria", "prey"), ElementsAre(0, near(prey), near(100))) << law;
  }
}

TEST(Harvest, EachHasItsFormulaAndAListIsTheirSum) {
  const std::map<std::string, double> at_100{{"{type: quota, H: 7}", 7},
                                             {"{type: effort, E: 4, q: 0.1, alpha: 0.5, beta: 0.5}", 2},
                                             {"{type: saturating, max_rate: 10, half_saturation: 50}", 8},
                                             {"{type: hockey_stick, F: 0.2, limit: 50, trigger: 250}", 5},
                                             {"[{type: quota, H: 7}, {type: formula, rate: N / 50}]", 9},
                                             {"{type: quota, H: 7, closed_below: 101}", 0},
                                             {"{type: quota, H: 700}", 100}};
  for (const auto& [harvest, taken] : at_100)
    EXPECT_THAT(run(logistic(harvest, ", time: discrete"), "simulate: {until: 1}").number("total_yield"),
                near(taken, 1e-12))
        << harvest;
}

TEST(NicholsonBailey, SparesTheRefuge) {
  const std::string model =
      "model: {type: nicholson_bailey, R0: 2, a: 0.1, c: 3, refuge: 5}\ninitial: {host: 25, parasitoid: 10}";
  EXPECT_THAT(next_value(model, "host"), near(2 * (5 + 20 * std::exp(-1))));
  EXPECT_THAT(next_value(model, "parasitoid"), near(60 * (1 - std::exp(-1))));
}

TEST(Gordon, ChargesOnlyTheEffortThatIsSpent) {
  // On the closure the stock grows by 9.6, which takes an effort of 24 of the 90 that are there.
  const Result result = run(logistic("{type: effort, E: 90, q: 0.01, closed_below: 40}", ", price: 10, cost: 2"),
                            "simulate: {until: 50}");
  EXPECT_THAT(result.number("final_effort"), near(24, 1e-6));
  EXPECT_THAT(result.number("final_profit"), near(48, 1e-6));
}

TEST(Gordon, OpenAccessEndsAtZeroProfit) {
  EXPECT_THAT(
      run(logistic("{type: effort, E: 5, q: 0.01}", ", price: 10, cost: 2, entry: 0.1"), "simulate: {until: 1000}")
          .number("final_N"),
      near(20, 1e-6));
}

TEST(Harvest, WarnsOfASeasonShorterThanAMapsStep) {
  EXPECT_THAT(remarks(run(logistic("{type: quota, H: 1, season: {from: 0.2, to: 0.7}}", ", time: discrete"),
                          "simulate: {until: 3}")),
              HasSubstr("all or nothing"));
}

}  // namespace
}  // namespace ceifa::test
