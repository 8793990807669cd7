#include "expr/print.hpp"
#include "support/support.hpp"

namespace ceifa::test {
namespace {

Result of(const std::string& model, const Files& files = {}) {
  return run("model: {type: " + model + "}", "demography:", files);
}

TEST(Matrix, OfFibonacciGrowsByTheGoldenRatio) {
  const double golden = (1 + std::sqrt(5)) / 2;
  const Result result = of("leslie, matrix: m.csv", {{"m.csv", "stage,young,adult\nyoung,0,1\nadult,1,1\n"}});
  EXPECT_THAT(result.number("lambda"), near(golden, 1e-13));
  EXPECT_THAT(result.number("damping_ratio"), near(golden * golden));
  EXPECT_THAT(numbers(result, "structure", "reproductive_value"), ElementsAre(1, near(golden)));
  EXPECT_THAT(numbers(result, "sensitivity", "elasticity"),
              ElementsAre(0, near(1 / (2 + golden)), near(1 / (2 + golden)), near(golden / (2 + golden))));
  EXPECT_THAT(remarks(result), HasSubstr("R0 is infinite"));
}

TEST(Matrix, FromALifeTableHasItsSums) {
  const Result result = of("leslie, life_table: {survivors: [500, 400, 200, 50, 20], births: [0, 2, 3, 1, 0]}");
  EXPECT_THAT(result.number("R0"), near(2.9, 1e-13));
  EXPECT_THAT(result.number("generation_time"), near(4.3 / 2.9, 1e-13));
  EXPECT_THAT(remarks(result), HasSubstr("reducible"));
}

TEST(Matrix, ThatIsPeriodicOrTransposedIsPointedOut) {
  const Result periodic = of("leslie, matrix: [[0, 0, 32], [0.5, 0, 0], [0, 0.5, 0]]");
  EXPECT_THAT(periodic.number("lambda"), near(2, 1e-13));
  EXPECT_THAT(remarks(periodic), HasSubstr("period 3"));
  EXPECT_THAT(remarks(of("leslie, matrix: [[0, 0.5, 0], [2, 0, 0.5], [3, 0, 0]]")), HasSubstr("transposed"));
}

TEST(Matrix, StartsToCycleWhereContinuationSaysSo) {
  const std::string model =
      "model: {type: leslie, matrix: [[0, 5, 20], [0.5, 0, 0], [0, 0.5, 0]], recruitment: {type: ricker, c: 0.01}}";
  const double edge =
      numbers(run(model, "continuation: {vary: {matrix.1.3: {from: 15, to: 30}}}"), "points", "matrix.1.3").at(0);
  const Result result = run(model, "demography: {set: {matrix.1.3: " + exact_text(edge) + "}}");
  EXPECT_THAT(result.number("gamma"), near(result.number("gamma_critical")));
}

TEST(Matrix, WithAQuotaNamesAnotherAnalysis) {
  EXPECT_THAT(refusal("model: {type: leslie, matrix: [[0, 2], [0.5, 0.5]], harvest: {type: quota, H: 1}}\nanalyses: "
                      "{demography: }"),
              HasSubstr("`equilibria`"));
}

TEST(LifeHistory, MatchesTheGammaTransform) {
  // The transform is 0.1 / (1 + s)^3.
  const Result result =
      of("lotka_renewal, fertility: {type: gamma, total: 0.1, shape: 3, rate: 1}, mortality: 0, recruitment: {type: "
         "ricker, c: 1}");
  EXPECT_THAT(result.number("r"), near(std::cbrt(0.1) - 1, 1e-10));
  EXPECT_THAT(result.number("generation_time"), near(3, 1e-10));
  EXPECT_THAT(result.number("gamma_critical"), near(9, 1e-9));
  EXPECT_THAT(result.number("frequency"), near(std::sqrt(3), 1e-9));
}

TEST(LifeHistory, HasARateEvenIfR0IsInfinite) {
  const Result result = of("lotka_renewal, fertility: 0.5, mortality: 0");
  EXPECT_THAT(result.number("r"), near(0.5, 1e-12));
  EXPECT_THAT(remarks(result), HasSubstr("R0 is infinite"));
  EXPECT_THAT(numbers(result, "structure", "share")[0], near(0.5));
  EXPECT_THAT(numbers(result, "structure", "reproductive_value"), ::testing::Each(near(1)));
}

TEST(LifeHistory, FindsANarrowPulseAndReadsATable) {
  EXPECT_THAT(of("lotka_renewal, fertility: exp(-(age - 30)^2 / 0.02), mortality: 0").number("R0"),
              near(std::sqrt(0.02 * M_PI), 1e-10));
  EXPECT_THAT(of("lotka_renewal, fertility: {type: table, data: f.csv, column: f}, mortality: 0",
                 {{"f.csv", "age,f\n1,0.5\n3,2\n"}})
                  .number("R0"),
              near(5, 1e-12));
}

TEST(LifeHistory, LooksBeyondTheFirstFrequency) {
  // Broods at ages 1 and 3 cancel only at the frequency pi, well past the first zero of the sine transform.
  const Result result =
      of("lotka_renewal, fertility: exp(-(age - 1)^2 / 1e-4) + 3 * exp(-(age - 3)^2 / 1e-4), mortality: 0, "
         "recruitment: {type: ricker, c: 1}");
  EXPECT_THAT(result.number("frequency"), near(M_PI, 1e-6));
  EXPECT_THAT(result.number("gamma_critical"), near(2, 1e-3));
}

TEST(LifeHistory, UnderASeasonHasTheLongRunRate) {
  EXPECT_THAT(of("lotka_renewal, fertility: 0.5, mortality: 0.3, harvest: {type: effort, E: 0.4, ages: {from: 2}, "
                 "season: {period: 1, from: 0.75, to: 1}}")
                  .number("r"),
              near(0.165153095029, 1e-5));
}

TEST(LifeHistory, ListsTheThresholdOfDepensation) {
  const Result result = of("lotka_renewal, fertility: 2.5, mortality: 1, recruitment: {type: depensatory, alpha: 1}");
  EXPECT_THAT(numbers(result, "equilibria", "births"), ElementsAre(near(0.5), near(2)));
  EXPECT_THAT(words(result, "equilibria", "approach"), ElementsAre("threshold", "monotone"));
}

TEST(LifeHistory, BirthsSettleJustBelowTheBoundaryAndCycleJustAbove) {
  const auto model = [](double gamma) {
    return "model: {type: lotka_renewal, fertility: {type: constant, value: " + exact_text(std::exp(gamma) / 2) +
           ", from: 1, to: 3}, mortality: 0, recruitment: {type: ricker, c: 1}}\ninitial: {newborns: 0.1}";
  };
  const Result boundary = run(model(2), "demography:");
  EXPECT_THAT(boundary.number("gamma_critical"), near(1 + M_PI / 2));
  EXPECT_EQ(word(run(model(0.97 * boundary.number("gamma_critical")), "attractor:"), "kind"), "equilibrium");
  const Result above = run(model(1.03 * boundary.number("gamma_critical")), "attractor:");
  EXPECT_EQ(word(above, "kind"), "cycle");
  EXPECT_THAT(above.number("period"), near(2 * M_PI / boundary.number("frequency"), 0.01));
}

TEST(LifeHistory, GivesEquilibriaAndMsy) {
  // With constant rates it is the flow dN/dt = 4 N / (1 + 4 N) - (1 + E) N.
  const std::string model =
      "model: {type: lotka_renewal, fertility: 4, mortality: 1, recruitment: {type: beverton_holt, c: 1}}";
  const Result rests = run(model, "equilibria:");
  EXPECT_THAT(numbers(rests, "equilibria", "population"), ElementsAre(0, near(0.75)));
  EXPECT_THAT(numbers(rests, "equilibria", "eigenvalue_re"), ElementsAre(near(3), near(-0.75)));
  const Result points = run(model, "reference_points:");
  EXPECT_THAT(points.number("msy"), near(0.25, 1e-10));
  EXPECT_THAT(points.number("intensity_collapse"), near(3));
}

TEST(Matrix, WithNegativeEntriesIsJudgedByItsEigenvalues) {
  const Result result =
      of("leslie, matrix: [[0, 4], [0.3, 0.1]], recruitment: {type: beverton_holt, c: 0.002}, harvest: {type: effort, "
         "E: 0.25, stages: [stage2]}");
  EXPECT_FALSE(truth(result, "stable"));
  EXPECT_THAT(remarks(result), HasSubstr("outweighs lambda"));
}

}  // namespace
}  // namespace ceifa::test
