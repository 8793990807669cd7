#include "methods/harvesting/surplus_production.hpp"

#include "numerics/roots.hpp"

namespace ceifa {
namespace {

/// Shares of the unharvested state. They are closer than the steps of a quick continuation, and off the round numbers,
/// at which models have their peaks and corners.
constexpr std::array production_grid{0.997, 0.87, 0.74, 0.61, 0.48, 0.35, 0.22, 0.11, 0.031, 0.0011};

class ProductionCurve {
 public:
  struct Point {
    double state, intensity, slope;
  };

  ProductionCurve(const SteadyStateProblem& model, Numbers values) : model_(model), values_(std::move(values)) {}

  /// The slope is NaN where no intensity holds the state.
  Point at(double state, double intensity) {
    constexpr int most_corrections = 12;
    constexpr double settled = 1e-13;  // Of the intensity.
    const View point(&state, 1);
    for (int count = 0; count < most_corrections; ++count) {
      values_.back() = intensity;
      const SparseLinearised rate = model_.linearise(values_, point);
      std::array<double, 2> slopes{};  // F_x and F_u.
      for (const auto& [row, column, value] : rate.jacobian.entries) slopes.at(column) = value;
      const double correction = -rate.values[0] / slopes[1];
      if (!std::isfinite(correction)) break;
      // Next to the unharvested state, the rate is mostly the rounding of its terms.
      const double rounding = settled * (std::abs(intensity) + std::abs(state * slopes[0] / slopes[1]));
      if (std::abs(correction) <= rounding) {
        const Linearised outputs = model_.linearised_outputs(values_, point);
        const View of_yield = outputs.jacobian.row(HarvestControl::yield);
        const bool has_a_stock = outputs.values[HarvestControl::stock] > 0;
        return {state, intensity, has_a_stock ? of_yield[0] - of_yield[1] * slopes[0] / slopes[1] : not_a_number};
      }
      intensity += correction;
    }
    return {state, intensity, not_a_number};
  }

  /// Between a point at which the yield still rises as the state falls, and one at which it no longer does.
  std::optional<Sustained> peak_between(const Point& above, const Point& below) {
    constexpr double accuracy = 1e-12;  // Of the state.
    Point last = above;
    bool is_sound = true;
    const auto slope = [&](double state) {
      last = at(state, last.intensity);
      is_sound = is_sound && std::isfinite(last.slope);
      return is_sound ? last.slope : 0;
    };
    slope(find_root(slope, above.state, below.state, above.slope, below.slope, accuracy * above.state));
    if (!is_sound) return std::nullopt;
    return Sustained{
        nullptr, {{last.state, last.intensity}, {}}, last.intensity, model_.outputs(values_, {&last.state, 1})};
  }

 private:
  const SteadyStateProblem& model_;
  Numbers values_;
};

}  // namespace

bool has_surplus_production_curve(const EquilibriumSolver& solver) {
  const PiecewiseProblem& problem = solver.problem();
  const auto slides = [](const auto& piece) { return piece->slides() > 0; };
  return solver.whole().unknowns() == 1 && solver.whole().accuracy() == 0 && !problem.is_reduced &&
         std::ranges::none_of(problem.pieces, slides);
}

std::optional<Sustained> peak_of_surplus_production(const EquilibriumSolver& solver, Numbers values,
                                                    const Sustained& unharvested) {
  if (!(unharvested.state() > 0) || unharvested.yield() != 0) return std::nullopt;
  ProductionCurve curve(solver.whole(), std::move(values));
  std::optional<Sustained> best;
  ProductionCurve::Point above{unharvested.state(), 0, 0};
  for (const double share : production_grid) {
    const ProductionCurve::Point below = curve.at(share * unharvested.state(), above.intensity);
    // The intensity must keep rising, as it does not at a fold or below the threshold of an Allee effect.
    if (!std::isfinite(below.slope) || !(below.intensity > above.intensity)) return std::nullopt;
    if (share == production_grid.front() && below.slope >= 0) return std::nullopt;
    if (above.slope < 0 && below.slope >= 0) {
      const std::optional<Sustained> peak = curve.peak_between(above, below);
      if (!peak) return std::nullopt;
      if (!best || peak->yield() > best->yield()) best = peak;
    }
    above = below;
  }
  const bool still_rises = above.slope < 0;
  return still_rises || !best || !(best->yield() > 0) ? std::nullopt : best;
}

}  // namespace ceifa
