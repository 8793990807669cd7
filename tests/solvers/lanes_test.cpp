#include "numerics/random.hpp"
#include "numerics/roots.hpp"
#include "numerics/vectors.hpp"
#include "simd/in_bulk.hpp"
#include "support/bound.hpp"
#include "support/support.hpp"

// CTest runs these once for each instruction set.
namespace ceifa::test {
namespace {

// Vector functions give plausible wrong numbers at many of these arguments, unless they are kept from them.
TEST(Lanes, FunctionsAgreeWithScalars) {
  const std::string arguments =
      "[-1e5, -750, -708.2, -700, -1, -1e-20, 0, 1e-310, 0.3466, 0.5, 3, 708, 709.5, 750, 1e5]";
  for (const std::string formula :
       {"exp(a)", "1 - exp(a)", "log(a)", "sin(a)", "cos(a)", "tanh(a)", "a^2.5", "a^x", "sqrt(a)", "min(log(a), 1)",
        "where(a > 0, log(a), 2)", "exp(a) / (1 - exp(a * x / 3))", "(1 - exp(a)) / exp(a * x / 3)"}) {
    const std::string model = typed(
        "x: '" + std::string(formula).replace(formula.find('a', formula[0] == 't' ? 3 : 0), 1, "(a * x / 3)") + "'",
        "x: 3", "a: 1", ", time: discrete");
    const auto sweep = [&](const std::string& solver) {
      return numbers(
          run(model, "sweep: {vary: {a: " + arguments + "}, of: {type: simulate, until: 1, solver: " + solver + "}}"),
          "runs", "final_x");
    };
    const auto lanes = sweep("batch");
    const auto scalars = sweep("iterate");
    for (std::size_t k = 0; k < lanes.size(); ++k)
      EXPECT_THAT(lanes[k], ::testing::NanSensitiveDoubleNear(
                                scalars[k], std::isnan(scalars[k]) ? 0 : 1e-11 * std::abs(scalars[k]) + 1e-300))
          << formula << " " << k;
  }
}

TEST(Lanes, GiveARunTheSameBitsInAnyCompany) {
  const auto model =
      bound(typed("x: 'sin(a * t) + cos(x) + tanh(y) - log(1 + y) - x', y: 'exp(-x) - y^a + sqrt(y) / 9'", "x: 1, y: 1",
                  "a: 1"),
            {"a"});
  const Simulator simulator(model->system, solvers_for(model->system, Purpose::ensemble));
  std::vector<ceifa::Run> runs(70);
  for (std::size_t k = 0; k < runs.size(); ++k)
    simulator.prepare({Numbers{1.005 + 0.01 * static_cast<double>(k)}, {0, 30}}, runs[k]);
  simulator.solve(runs);
  for (const ceifa::Run& one : runs)
    EXPECT_EQ(simulator.run_or_throw({one.parameters, {0, 30}}).last, one.outcome.last);
}

TEST(Lanes, NoiseInBulkIsTheNoiseOfSingleDraws) {
  const Random random(Random::largest_seed - 7);
  std::vector<double> drawn(4000);
  simd::fill_uniform({random.seed(), 3, 1, 10}, drawn);
  for (std::size_t k = 0; k < drawn.size(); ++k) ASSERT_EQ(drawn[k], random.uniform(3, 1, 10 + k));
  append(drawn, {0x1p-53, 1e-11, 2e-11, 0.075, 0.5, 0.925, 1 - 2e-11, 1 - 0x1p-53});

  std::vector<double> quantiles = drawn;
  simd::take_normal_quantiles(quantiles);
  for (std::size_t k = 0; k < drawn.size(); ++k)
    EXPECT_NEAR(quantiles[k], normal_quantile(drawn[k]), 2e-15 * std::abs(quantiles[k])) << drawn[k];

  for (const double sigma : {0.1, 32.0}) {
    std::vector<double> factors = quantiles;
    simd::take_lognormal_factors(sigma, factors);
    for (std::size_t k = 0; k < factors.size(); ++k)
      EXPECT_NEAR(factors[k], std::exp(sigma * (quantiles[k] - sigma / 2)), 5e-16 * factors[k]);
  }
}

// Seasons, a stock that is emptied and refilled, and one that dips so deep that its logarithm is followed.
TEST(Lanes, CarryTheSensitivitiesOfSingleRuns) {
  for (const std::string rate : {"x * (1 - x) - where(mod(t, 2) < 1, a, 0) * x", "x * (1 - x) - where(x > 0.3, a, 0)",
                                 "0.1 - where(mod(t, 6) < 3, a, 0)", "x * where(mod(t, 6) < 3, -40 * a, 39 * a)"}) {
    const auto model =
        bound(typed("x: '" + rate + "', y: b * x - y", "x: b, y: 0", "a: 1, b: 1", ", nonnegative: true"), {"a", "b"});
    const System& system = model->system;
    const Numbers times{0.5, 4, 5.5, 12};
    const Simulator in_lanes(system, solvers_for(system, Purpose::ensemble), {.sensitivities = system.parameters},
                             1e-10);
    const Simulator alone(system, solvers_for(system), {.sensitivities = system.parameters});
    std::vector<ceifa::Run> runs(70);
    for (std::size_t k = 0; k < runs.size(); ++k)
      in_lanes.prepare({Numbers{0.1 + 0.01 * static_cast<double>(k), 0.6}, {0, 12}, {}, times}, runs[k]);
    in_lanes.solve(runs);

    for (const ceifa::Run& one : runs) {
      const Numbers wanted = alone.run_or_throw({one.parameters, {0, 12}, {}, times}).rows;
      for (std::size_t cell = 0; cell < wanted.size(); ++cell)
        ASSERT_NEAR(one.outcome.rows[cell], wanted[cell], 1e-7 * std::abs(wanted[cell]) + 1e-9) << rate << " " << cell;
      EXPECT_EQ(in_lanes.run({one.parameters, {0, 12}, {}, times}).rows, one.outcome.rows) << rate;
    }
  }
}

struct NoisyCase {
  const char* name;
  std::string model, keys;
};

void PrintTo(const NoisyCase& noisy, std::ostream* out) { *out << noisy.name; }

class LanesWithNoise : public ::testing::TestWithParam<NoisyCase> {};

// The solver for single runs begins a new segment at each shock and crossing, and locates crossings to rounding.
TEST_P(LanesWithNoise, GiveTheSamplesOfSingleRuns) {
  const auto risk = [](const std::string& solver) {
    return run(GetParam().model, "risk: {until: 70, samples: 150, solver: " + solver + ", " + GetParam().keys + "}");
  };
  const auto lanes = risk("batch");
  const auto single = risk("dop853");
  EXPECT_EQ(lanes.number("failed_samples"), 0);
  if (GetParam().keys.find("limit") != std::string::npos) {
    EXPECT_EQ(numbers(lanes, "probability", "probability"), numbers(single, "probability", "probability"));
  }
  for (const char* column : {"mean", "q05", "q50", "q95"}) {
    const auto found = numbers(lanes, "quantiles", column);
    const auto wanted = numbers(single, "quantiles", column);
    for (std::size_t k = 0; k < wanted.size(); ++k)
      ASSERT_NEAR(found[k], wanted[k], 1e-6 * std::abs(wanted[k]) + 1e-9) << column << " " << k;
  }
}

std::string stock_with(const std::string& harvest) {
  return "model: {type: schaefer, growth: {type: logistic, r: 0.4, K: 1000}, harvest: " + harvest +
         "}\ninitial: {N: 500}\n";
}

const std::string closure = stock_with("{type: quota, H: 110, closed_below: 400}");

INSTANTIATE_TEST_SUITE_P(
    Lanes, LanesWithNoise,
    ::testing::Values(
        NoisyCase{"closure", closure, "noise: {N: 0.15}, draw: {growth.r: {type: lognormal, median: 0.4, sigma: 0.3}}"},
        NoisyCase{"limit_on_the_closure", closure, "noise: {N: 0.02}, limit: {N: 400}"},
        NoisyCase{"limit_on_an_output", closure, "noise: {N: 0.1}, limit: {yield: 50}, step: 0.4"},
        NoisyCase{"collapse", stock_with("{type: quota, H: 95}"), "noise: {N: 0.15}, limit: {N: 100}"},
        NoisyCase{"kinks_and_a_step",
                  typed("x: 'x * (1 - x) / 2 - min(0.13, max(0, x - 0.3)) - where(x > 0.6, 0.05, 0)'", "x: 0.5"),
                  "noise: {x: 0.2}"},
        NoisyCase{
            "curved_switch_and_seasons",
            typed(
                "x: 'x * (1 - x) - where(x * y > 0.3, 0.4, 0) * x', y: '0.3 * (x - y) + where(mod(t, 7) < 3, 0.05, 0)'",
                "x: 0.9, y: 0.8"),
            "noise: {x: 0.1}"},
        NoisyCase{"season_and_closure",
                  stock_with("{type: quota, H: 300, closed_below: 400, season: {period: 1, from: 0.2, to: 0.6}}"),
                  "noise: {N: 0.1}, step: 0.7"},
        NoisyCase{"season_and_collapse", stock_with("{type: quota, H: 190, season: {period: 2, from: 0, to: 1}}"),
                  "noise: {N: 0.15}, limit: {N: 100}"},
        NoisyCase{"pulse_with_each_shock", stock_with("{type: effort, E: 0.2, pulse: {period: 1, at: 0}}"),
                  "noise: {N: 0.1}, limit: {N: 300}"},
        NoisyCase{"pulse_that_empties", stock_with("{type: quota, H: 90, pulse: {period: 1, at: 0.3}}"),
                  "noise: {N: 0.15}, limit: {N: 0}"},
        NoisyCase{"pulse_across_a_closure",
                  stock_with(
                      "[{type: quota, H: 80, closed_below: 400}, {type: effort, E: 0.1, pulse: {period: 2, at: 0.5}}]"),
                  "noise: {N: 0.05}, step: 0.5"},
        NoisyCase{"two_events_at_once_past_a_limit",
                  typed("x: 'x * (1 - x)'", "x: 0.5") +
                      "events: [{at: [3.5, 9], set: {x: x / 2}}, {at: [3.5, 9], set: {x: 1.9 * x}}]\n",
                  "noise: {x: 0.1}, limit: {x: 0.47}"},
        NoisyCase{"draws_at_each_step", closure,
                  "draw: {harvest.closed_below: {type: uniform, from: 300, to: 600, each: step}}"},
        NoisyCase{"season_that_is_drawn",
                  typed("x: 'x * (1 - x) - where(mod(t, 1) < L, 0.6, 0) * x + 0.05 * sin(t)'", "x: 0.5", "L: 0.5"),
                  "noise: {x: 0.1}, draw: {L: {type: uniform, from: 0.1, to: 0.9, each: step}}"},
        NoisyCase{"gap_that_a_season_makes_zero",
                  typed("x: 'x * (1 - x) - where(where(mod(t, 3) < 1.5, 1, 0) * x > 0, 0.1, 0)'", "x: 0.5"),
                  "noise: {x: 0.05}"},
        NoisyCase{"shock_beside_the_switch",
                  typed("x: 'x * (1 - x) - where(x > 0.5, 0.3, 0)', y: 'x - y'", "x: 0.9, y: 0.8"), "noise: {y: 0.1}"}),
    [](const auto& each) { return std::string(each.param.name); });

}  // namespace
}  // namespace ceifa::test
