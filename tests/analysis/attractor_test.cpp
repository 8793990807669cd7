#include "support/support.hpp"

namespace ceifa::test {
namespace {

Result of(const std::string& model) { return run(model, "attractor:"); }
std::string logistic_map(const std::string& r0) {
  return "model: {type: generations, R0: " + r0 + ", recruitment: {type: linear, K: 1}}\ninitial: {N: 0.3}";
}

TEST(Attractor, RefinesALimitCycle) {
  const Result result = of(predator_prey());
  EXPECT_EQ(word(result, "kind"), "cycle");
  EXPECT_THAT(result.number("period"), near(18.1128484466, 1e-8));
  EXPECT_THAT(result.number("multiplier"), near(0.579431865546, 1e-6));
  EXPECT_THAT(result.number("min_prey"), near(0.0107271554435, 1e-6));
  EXPECT_THAT(result.number("max_predator"), near(1.4658914786, 1e-6));
}

TEST(Attractor, FollowsTheLogisticMapToChaos) {
  EXPECT_EQ(word(of(logistic_map("0.9")), "kind"), "extinct");
  EXPECT_EQ(word(of(logistic_map("2.8")), "kind"), "equilibrium");
  EXPECT_THAT(of(logistic_map("3.2")).number("multiplier"), near(4 + 2 * 3.2 - 3.2 * 3.2));
  EXPECT_EQ(of(logistic_map("3.835")).number("period"), 3);
  EXPECT_THAT(of(logistic_map("4")).number("lyapunov"), near(std::log(2), 0.01));
  EXPECT_EQ(of(logistic_map("3.5699")).number("period"), 128);
}

TEST(Attractor, MeasuresLorenzsExponent) {
  const Result result = of(typed("x: 10 * (y - x), y: x * (28 - z) - y, z: x * y - 8 / 3 * z", "x: 1, y: 1, z: 1"));
  EXPECT_EQ(word(result, "kind"), "chaos");
  EXPECT_THAT(result.number("lyapunov"), near(0.9056, 0.02));
}

TEST(Attractor, KnowsATorus) {
  EXPECT_EQ(
      word(
          of("model: {type: nicholson_bailey, R0: 2, a: 0.068, c: 1, refuge: 10}\ninitial: {host: 25, parasitoid: 10}"),
          "kind"),
      "torus");
}

TEST(Attractor, TakesASeasonOnceAPeriod) {
  const Result result = of(logistic("{type: effort, E: 0.4, season: {period: 2, from: 0.4, to: 1}}"));
  EXPECT_EQ(result.number("period"), 2);
  EXPECT_THAT(result.number("lyapunov"), near(-(0.4 - 0.4 * 0.3)));
}

TEST(Attractor, KnowsExtinctionHoweverItComes) {
  EXPECT_EQ(word(of(logistic("{type: effort, E: 0.4}")), "kind"), "extinct");
  const Result emptied = of(predator_prey("{type: quota, H: 0.07}"));
  EXPECT_EQ(word(emptied, "kind"), "extinct");
  EXPECT_THAT(emptied.number("min_prey"), near(1));
  EXPECT_THAT(emptied.warnings, IsEmpty());
}

TEST(Attractor, KnowsUnboundedGrowth) { EXPECT_EQ(word(of(typed("x: 1", "x: 1")), "kind"), "unbounded"); }

TEST(Attractor, DoesNotGuessAtACycleOfSaddles) {
  const std::string rivals =
      "x: x * (1 - x - 0.8 * y - 1.3 * z), y: y * (1 - 1.3 * x - y - 0.8 * z), z: z * (1 - 0.8 * x - 1.3 * y - z)";
  EXPECT_EQ(word(of(typed(rivals, "x: 0.8, y: 0.2, z: 0.1", "", ", nonnegative: true")), "kind"), "undecided");
}

TEST(Attractor, DoesNotCallAnUnstableCycleChaos) {
  const Result result =
      of("model: {type: leslie, matrix: [[0, 0, 6], [0.5, 0, 0], [0, 0.5, 0]], recruitment: {type: ricker, c: "
         "0.01}}\ninitial: {stage1: 10}");
  EXPECT_EQ(result.number("period"), 3);
  EXPECT_THAT(remarks(result), HasSubstr("unstable"));
}

TEST(Attractor, OnAFoldHasNoRecoveryTime) {
  const Result result = of(logistic("{type: quota, H: 10}"));
  EXPECT_TRUE(std::isnan(result.number("recovery_time")));
  EXPECT_THAT(remarks(result), HasSubstr("semi-stable"));
}

TEST(Attractor, TellsTheTwoSidesOfABifurcationApart) {
  EXPECT_EQ(word(of(predator_prey("{type: effort, E: 0.0808}")), "kind"), "equilibrium");
  EXPECT_EQ(word(of(predator_prey("{type: effort, E: 0.0807}")), "kind"), "cycle");
  EXPECT_EQ(word(of(logistic_map("3")), "kind"), "equilibrium");
  EXPECT_EQ(of(logistic_map("3.00001")).number("period"), 2);
  EXPECT_EQ(word(of(logistic_map("1")), "kind"), "extinct");
}

TEST(Attractor, KnowsAStockThatASeasonWearsAway) {
  for (const std::string effort : {"1.601", "1.61", "1.7", "2", "3", "10"})
    EXPECT_EQ(word(of(logistic("{type: effort, E: " + effort + ", season: {from: 0, to: 0.25}}")), "kind"), "extinct")
        << effort;
}

}  // namespace
}  // namespace ceifa::test
