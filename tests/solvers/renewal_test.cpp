#include "support/support.hpp"

namespace ceifa::test {
namespace {

TEST(Renewal, WithConstantRatesGrowsExponentially) {
  const Result result =
      run("model: {type: lotka_renewal, fertility: 0.5, mortality: 0.2, harvest: {type: effort, E: 0.1}}\ninitial: "
          "{newborns: 1}",
          "simulate: {until: 10}");
  EXPECT_THAT(result.number("final_population"), near(std::exp(2), 1e-4));
  EXPECT_THAT(result.number("total_yield"), near(0.5 * std::expm1(2), 1e-4));
}

TEST(Renewal, HonoursJumpsInAgeAndTime) {
  // The cohort is caught from age 1.37, for the last 0.3 of each year: 0.9 years by t = 4.2.
  const std::string model =
      "model: {type: lotka_renewal, fertility: 0, mortality: 0.1, harvest: {type: effort, E: 1, ages: {from: 1.37}, "
      "season: {period: 1, from: 0.7, to: 1}}}\ninitial: {newborns: 1}";
  EXPECT_THAT(run(model, "simulate: {until: 4.2}").number("final_population"), near(std::exp(-0.42 - 0.9), 1e-4));
}

TEST(Renewal, KeepsThoseWhoAreTooOldToBreed) {
  // Nobody dies, so in the end there are 1 + 0.5 + 0.25 + ... of them.
  EXPECT_THAT(run("model: {type: lotka_renewal, fertility: {type: gamma, total: 0.5, shape: 3, rate: 2}, mortality: "
                  "0}\ninitial: {newborns: 1}",
                  "simulate: {until: 80}")
                  .number("final_population"),
              near(2, 1e-4));
}

TEST(Renewal, RefusesAHarvestThatIsNotProportional) {
  EXPECT_THAT(refusal("model: {type: lotka_renewal, fertility: 1, mortality: 1, harvest: {type: quota, H: "
                      "1}}\nanalyses: {demography: }"),
              HasSubstr("proportional"));
}

}  // namespace
}  // namespace ceifa::test
