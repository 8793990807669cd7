#include "methods/inference/fit_diagnostics.hpp"

#include "methods/inference/curvature.hpp"
#include "methods/inference/multistart.hpp"

namespace ceifa {
namespace {

enum class BoxSide { inside, lower, upper };

BoxSide side_of_box(const Estimand& path, double coordinate) {
  constexpr double rounding = 1e-9;
  if (coordinate <= path.box.from + rounding) return BoxSide::lower;
  return coordinate >= path.box.to - rounding ? BoxSide::upper : BoxSide::inside;
}

/// A path that nothing constrains, and that is far from its typical size, is on its way to that side.
BoxSide side_drifted_to(const Estimand& path, double coordinate) {
  constexpr double far = 4;  // As a logarithm: a factor of 55.
  if (path.role != Estimand::Role::path || path.dates) return BoxSide::inside;
  const double excess = path.either_sign ? coordinate : coordinate - std::log(path.typical);
  if (excess > far) return BoxSide::upper;
  return excess < -far ? BoxSide::lower : BoxSide::inside;
}

Objection::Kind objection_at(const Estimand& path, BoxSide side, bool is_flat) {
  if (side == BoxSide::upper)
    return path.is_bounded_above && !is_flat ? Objection::Kind::on_upper_bound : Objection::Kind::tends_to_infinity;
  if (path.is_bounded_below && !is_flat) return Objection::Kind::on_lower_bound;
  return path.either_sign ? Objection::Kind::tends_to_infinity : Objection::Kind::tends_to_zero;
}

/// Whether a date has no slope at all, and yet fits better than one before the data and one after them.
bool is_stepwise_date(Objective& objective, const Estimand& path, std::size_t j, const Evaluation& best) {
  if (!path.dates || best.gradient[j] != 0 || best.hessian(j, j) != 0) return false;
  const auto fits_worse = [&](double date) {
    Numbers point = best.at;
    point[j] = path.coordinate_inside(date);
    objective.resume(best);
    return objective.evaluate(point, Objective::Wanted::value).value > best.value + tied_objectives;
  };
  return fits_worse(path.dates->from - path.dates->width()) && fits_worse(path.dates->to + path.dates->width());
}

}  // namespace

FitDiagnostics::FitDiagnostics(Objective& objective, const Estimands& estimands, const Evaluation& best) {
  constexpr double noticeable_gain = 1e-2;  // It would move an estimate by a seventh of its standard error.
  Indices inside;
  for (std::size_t j = 0; j < best.at.size(); ++j) {
    if (side_of_box(estimands[j], best.at[j]) != BoxSide::inside) continue;
    (is_stepwise_date(objective, estimands[j], j, best) ? stepwise : inside).push_back(j);
  }
  const Curvature curvature(objective, best, inside);
  covariance = curvature.covariance();

  Indices on_ridge;
  for (std::size_t j = 0; j < best.at.size(); ++j) {
    const Estimand& path = estimands[j];
    const bool is_flat = curvature.is_flat_in(j);
    const BoxSide side = is_flat ? side_drifted_to(path, best.at[j]) : side_of_box(path, best.at[j]);
    if (side == BoxSide::inside) {
      if (is_flat) on_ridge.push_back(j);
      continue;
    }
    if (side == BoxSide::lower && path.may_rest_on_floor) {
      rests_on_floor.push_back(j);
      continue;
    }
    objections.push_back({objection_at(path, side, is_flat), {j}});
    if (side == BoxSide::lower && !path.either_sign && path.allowed.from < 0) presses_on_zero.push_back(j);
  }
  // A q goes wherever the size of the stock does, and is not the cause.
  const auto is_q = [&](std::size_t j) { return estimands[j].role == Estimand::Role::q; };
  if (!objections.empty()) std::erase_if(on_ridge, is_q);
  if (!on_ridge.empty()) objections.push_back({Objection::Kind::flat, on_ridge});
  if (curvature.newton_decrement() > noticeable_gain) objections.push_back({Objection::Kind::still_slopes});
  if (curvature.is_rough()) blame(Objection::Kind::still_slopes);
}

bool is_plainly_an_optimum(const Estimands& estimands, const Evaluation& best) {
  constexpr double clear_curvature = 1;  // A thousand times what counts as flat: a standard error of a factor e.
  constexpr double no_gain = 1e-5;       // A thousandth of what counts as a slope.
  for (std::size_t j = 0; j < best.at.size(); ++j) {
    if (side_of_box(estimands[j], best.at[j]) != BoxSide::inside) return false;
  }
  const auto step = solve_linear(best.hessian, best.gradient);
  return step && dot(*step, best.gradient) / 2 < no_gain && cholesky_factor(best.hessian.shifted(-clear_curvature));
}

void FitDiagnostics::blame(Objection::Kind cause) {
  const auto is_a_symptom = [](const Objection& objection) {
    return objection.kind == Objection::Kind::flat || objection.kind == Objection::Kind::still_slopes;
  };
  if (std::erase_if(objections, is_a_symptom) > 0) objections.push_back({cause});
}

}  // namespace ceifa
