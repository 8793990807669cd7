#include <numbers>

#include "methods/control/direct_method.hpp"
#include "methods/ensembles/ensemble_statistics.hpp"
#include "methods/harvesting/surplus_production.hpp"
#include "support/bound.hpp"
#include "support/support.hpp"

namespace ceifa::test {
namespace {

// Schaefer's r K / 4 at K / 2. Under a quota that is also where the stock collapses.
TEST(YieldCurve, HasItsMaximumOnTheFoldOfAQuota) {
  const HarvestControl control =
      HarvestControl::of(*bound(logistic("{type: quota, H: 1}"), {"harvest.H"}), {"N", symbol("N")});
  const EquilibriumSolver solver(steady_states_of(control.model));
  const YieldCurve curve(solver, {1});
  const Sustained msy = curve.greatest(HarvestControl::yield);
  EXPECT_THAT(msy.yield(), near(10, 1e-12));
  EXPECT_THAT(msy.stock(), near(50));
  EXPECT_TRUE(msy.is_fold());
  EXPECT_THAT(curve.collapse().intensity, near(10, 1e-12));
}

TEST(YieldCurve, SaysThatAStockWithoutCrowdingHasNone) {
  const auto model = bound(typed("x: x - E * x", "x: 1", "E: 0.5", ", outputs: {yield: E * x}"), {"E"});
  const EquilibriumSolver solver(steady_states_of(HarvestControl::of(*model, stock_of(model->assembly)).model));
  EXPECT_EQ(YieldCurve(solver, {0.5}, YieldCurve::Effort::quick).status(), YieldCurve::Status::no_stock);
}

std::optional<Sustained> production_peak(const std::string& growth) {
  const auto model = bound(
      typed("x: '" + growth + " - E * x'", "x: 1", "E: 0", ", nonnegative: true, outputs: {yield: E * x}"), {"E"});
  const EquilibriumSolver solver(steady_states_of(HarvestControl::of(*model, stock_of(model->assembly)).model));
  const Numbers values{0};
  EXPECT_TRUE(has_surplus_production_curve(solver));
  return peak_of_surplus_production(solver, values,
                                    YieldCurve::unharvested_point(solver, values).value_or(Sustained()));
}

// Pella and Tomlinson's is at K (1 + p)^(-1 / p), and Fox's at K / e.
TEST(SurplusProduction, PeaksWhereTheClosedFormsDo) {
  const Sustained skewed = production_peak("0.4 * x * (1 - (x / 100)^2.5) / 2.5").value_or(Sustained());
  EXPECT_THAT(skewed.stock(), near(100 * std::pow(3.5, -0.4), 1e-10));
  EXPECT_THAT(skewed.intensity, near(0.4 / 3.5, 1e-10));
  EXPECT_THAT(production_peak("0.4 * x * log(100 / x)").value_or(Sustained()).yield(),
              near(40 / std::numbers::e, 1e-12));
}

TEST(SurplusProduction, FindsAPeakOnACorner) {
  const Sustained corner = production_peak("min(2 * x - x^2 / 100, 40) - 0.4 * x").value_or(Sustained());
  EXPECT_THAT(corner.stock(), near(100 - std::sqrt(6000), 1e-10));
}

TEST(SurplusProduction, LeavesACurveThatFoldsToContinuation) {
  EXPECT_FALSE(production_peak("x * (x / 20 - 1) * (1 - x / 100)").has_value());
}

/// x' = u, to maximise the integral of x - u^2 over [0, 2]. The shadow price is 2 - t, and the best u is half of it.
struct Investment {
  ModelPointer model = bound(typed("x: u", "x: 0", "u: 0"), {"u"});
  ControlProblem problem{
      model->system,
      kind_of(model->system),
      1,
      {.running = {"objective", symbol("x") - pow(symbol("u"), 2)}, .terminal = 0, .has_free_date = true},
      solvers_for(model->system)};
};

TEST(ControlProblem, HasTheExactGradient) {
  const Investment investment;
  const ControlSetting setting{{0}, {0}, {{0, 1}}, {}, 0, {2, 2}};
  const ControlPlan plan{{0, 1, 2}, {0.5, 0.25}};
  const ControlProblem::Forward run = investment.problem.forward(setting, plan);
  const double stock_years = 1.5 * 0.5 + 0.5 * 0.25;
  const double cost = 0.25 + 0.0625;
  EXPECT_THAT(run.objective, near(stock_years - cost));
  const ControlProblem::Adjoint adjoint = investment.problem.adjoint(setting, plan, run, Numbers{1});
  EXPECT_THAT(adjoint.in_shares, ElementsAre(near(1.5 - 1), ::testing::DoubleNear(0.5 - 0.5, 1e-9)));
  EXPECT_THAT(adjoint.shadow_prices, ElementsAre(ElementsAre(near(2)), ElementsAre(near(1)), ElementsAre(0)));
  // As the plan is stretched, the first term grows as the square of the date, and the second as the date.
  EXPECT_THAT(adjoint.in_date, near((2 * stock_years - cost) / 2));
}

TEST(DirectMethod, ReachesTheOptimumOfPontryaginsPrinciple) {
  const OptimalPlan best = optimal_plan(Investment().problem, {{0}, {0}, {{0, 2}}, {}, 0, {2, 2}}, Workers());
  EXPECT_TRUE(best.has_converged());
  EXPECT_THAT(best.objective, near(2.0 / 3, 1e-4));
}

// x = a t with a uniform on [0, 1], so it reaches 1 by t = 4 unless a is below a quarter.
TEST(EnsembleStatistics, AreThoseOfTheDrawsOnAnyThreads) {
  const auto model = bound(typed("x: a", "x: 0", "a: 1"), {"a"});
  const Simulator simulator(model->system, solvers_for(model->system), {.limits = {{0, 1, true}}});
  Ensemble ensemble{*model, simulator, Random(1), {1}, {0, 4}, {{0, 0, [](double chance) { return chance; }}}};
  ensemble.levels = Tape(model->system.parameters, {}, Exprs{1});
  const EnsembleStatistics alone(ensemble, 5000, Workers(1));
  EXPECT_NEAR(alone.probability(1), 0.75, 4 * alone.standard_error(1));
  EXPECT_EQ(alone.probability_at(1), alone.probability(1));
  EXPECT_NEAR(alone.quantile(alone.cell(1, 0), 0.25), 1, 0.1);
  EXPECT_EQ(EnsembleStatistics(ensemble, 5000, Workers(3)).mean(1), alone.mean(1));
}

}  // namespace
}  // namespace ceifa::test
