#include "methods/joint/marginal_fit.hpp"

namespace ceifa {
namespace {

/// A fit has converged if a step promises less than this. The estimates are then within a few thousandths of their
/// errors.
constexpr double converged_gain = 1e-5;
/// A coordinate with less curvature has a standard error of over 7, which is a factor of a thousand.
constexpr double flat_curvature = 0.02;

bool is_by_logarithm(const FixedEffect& effect) { return effect.allowed.from >= 0; }
bool is_between_ends(const FixedEffect& effect) {
  return !is_by_logarithm(effect) && std::isfinite(effect.allowed.to - effect.allowed.from);
}
Span ends_of(const FixedEffect& effect) { return {effect.allowed.from, effect.allowed.to}; }
double unit_of(const FixedEffect& effect) { return effect.start != 0 ? std::abs(effect.start) : 1; }

}  // namespace

double FixedEffect::value(double coordinate) const {
  if (is_between_ends(*this)) return ends_of(*this).middle() + ends_of(*this).width() / 2 * std::tanh(coordinate);
  return std::clamp(is_by_logarithm(*this) ? std::exp(coordinate) : unit_of(*this) * coordinate, allowed.from,
                    allowed.to);
}

double FixedEffect::slope(double coordinate) const {
  if (is_between_ends(*this)) return ends_of(*this).width() / 2 / std::pow(std::cosh(coordinate), 2);
  return is_by_logarithm(*this) ? std::exp(coordinate) : unit_of(*this);
}

double FixedEffect::coordinate(double value) const {
  if (is_between_ends(*this)) return std::atanh((value - ends_of(*this).middle()) / ends_of(*this).width() * 2);
  return is_by_logarithm(*this) ? std::log(value) : value / unit_of(*this);
}

Span FixedEffect::box() const {
  // With a smaller sigma, or a correlation nearer to 1, the Hessian of the states loses over half its digits.
  constexpr double least_share_of_an_error = 2e-4, reach_of_tanh = 7;
  constexpr double reach = 1e12;
  if (is_between_ends(*this)) return {-reach_of_tanh, reach_of_tanh};
  const double size = unit_of(*this);
  const double least =
      !is_by_logarithm(*this) ? -reach * size : size * (is_an_error_size ? least_share_of_an_error : 1 / reach);
  const double from = std::max(allowed.from, least);
  return {coordinate(from), coordinate(std::max(from, std::min(allowed.to, reach * size)))};
}

MarginalFit::MarginalFit(const JointDensity& density, const DataInUse& used, std::vector<FixedEffect> effects,
                         Numbers parameters)
    : laplace_(std::make_unique<JointLaplace>(density, used)),
      effects_(std::move(effects)),
      given_(std::move(parameters)),
      // The information that one observation a step has on the logarithm of its own sigma is 2.
      curvature_(Matrix(effects_.size(), effects_.size()).shifted(2 * static_cast<double>(used.stages))) {
  for (const FixedEffect& effect : effects_) {
    const Span box = boxes_.emplace_back(effect.box());
    const double start = std::clamp(effect.start != 0 || !is_by_logarithm(effect) ? effect.start : 0.1,
                                    effect.allowed.from, effect.allowed.to);
    best_.at.push_back(std::clamp(effect.coordinate(start), box.from, box.to));
  }
  laplace_->start_without_noise(parameters_at(best_.at));
}

MarginalFit::MarginalFit(const MarginalFit& whole, const DataInUse& used)
    : laplace_(std::make_unique<JointLaplace>(whole.laplace_->density(), used)),
      effects_(whole.effects_),
      given_(whole.given_),
      boxes_(whole.boxes_),
      best_{whole.best_.at},
      curvature_(whole.curvature_.shifted(1)) {
  laplace_->start_from(whole.laplace_->mode());
  if (!cholesky_factor(curvature_))
    curvature_ = Matrix(effects_.size(), effects_.size()).shifted(2 * static_cast<double>(used.stages));
  // At its floor a variance has no slope to leave it by.
  constexpr double share_of_the_start = 0.1;
  for (std::size_t j = 0; j < whole.standings_.size(); ++j) {
    if (whole.standings_[j] == Standing::vanishes)
      best_.at[j] = effects_[j].coordinate(share_of_the_start * unit_of(effects_[j]));
  }
}

Numbers MarginalFit::parameters_at(View coordinates) const {
  Numbers all = given_;
  for (std::size_t j = 0; j < effects_.size(); ++j) all[effects_[j].parameter] = effects_[j].value(coordinates[j]);
  return all;
}

MarginalFit::Point MarginalFit::evaluated(Numbers at, double wanted) {
  const auto of_prior = [&](std::size_t j, double coordinate) {
    return effects_[j].prior ? effects_[j].prior->penalty(effects_[j].value(coordinate)).value : 0;
  };
  Point point{std::move(at)};
  point.objective = point.nll = laplace_->nll(parameters_at(point.at));
  for (std::size_t j = 0; j < effects_.size(); ++j) point.objective += of_prior(j, point.at[j]);
  if (!(point.objective < wanted))
    return {point.at, infinity, std::isnan(point.objective) ? infinity : point.objective};

  constexpr double step = 1e-6;  // A prior is smooth, and its central difference keeps ten digits.
  const Numbers slopes = laplace_->gradient();
  for (std::size_t j = 0; j < effects_.size(); ++j)
    point.slopes.push_back(slopes[effects_[j].parameter] * effects_[j].slope(point.at[j]) +
                           (of_prior(j, point.at[j] + step) - of_prior(j, point.at[j] - step)) / (2 * step));
  return all_finite(point.slopes) ? point : Point{point.at};
}

Indices MarginalFit::movable(const Indices& among) const {
  Indices free = among;
  std::erase_if(free, [&](std::size_t j) {
    return (best_.at[j] <= boxes_[j].from && best_.slopes[j] >= 0) ||
           (best_.at[j] >= boxes_[j].to && best_.slopes[j] <= 0);
  });
  return free;
}

std::optional<Numbers> MarginalFit::step_in(const Indices& free) const {
  Numbers step(effects_.size());
  if (free.empty()) return step;
  Numbers downhill;
  for (const std::size_t j : free) downhill.push_back(-best_.slopes[j]);
  const Matrix own = curvature_.among(free);
  const std::optional<Numbers> solved = cholesky_factor(own) ? solve_linear(own, downhill) : std::nullopt;
  if (!solved) return std::nullopt;
  for (std::size_t k = 0; k < free.size(); ++k) step[free[k]] = (*solved)[k];
  return step;
}

// Armijo's rule, with each shorter step at the minimum of a parabola.
std::optional<MarginalFit::Point> MarginalFit::along(Numbers step) {
  constexpr double longest_step = 1.5, sufficient_share = 1e-4, rounding = 1e-10;
  constexpr int most_tries = 12;
  const Numbers mode = laplace_->mode();
  double length = std::min(1.0, longest_step / largest_magnitude(step));
  for (int tries = 0; tries < most_tries; ++tries) {
    Numbers to = add_scaled(best_.at, length, step);
    for (std::size_t j = 0; j < to.size(); ++j) to[j] = std::clamp(to[j], boxes_[j].from, boxes_[j].to);
    const double promised = std::max(-dot(best_.slopes, to - best_.at), 0.0);
    Point next = evaluated(to, best_.objective - sufficient_share * promised + rounding);
    if (next.slopes.size() == to.size() && next.nll < infinity) return next;
    laplace_->start_from(mode);
    const double share = promised / (2 * (next.objective - best_.objective + promised));
    length *= std::isnan(share) ? 0.1 : std::clamp(share, 0.1, 0.5);
  }
  return std::nullopt;
}

// The BFGS update, damped as Powell (1978) does so that it stays positive definite.
void MarginalFit::learn_curvature(const Point& next) {
  constexpr double least_share = 0.2;
  const Numbers step = next.at - best_.at;
  const Numbers expected = curvature_ * step;
  const double expected_rise = dot(step, expected);
  Numbers change = next.slopes - best_.slopes;
  if (!(expected_rise > 0)) return;
  if (const double found = dot(step, change); found < least_share * expected_rise)
    change = add_scaled(expected, (1 - least_share) * expected_rise / (expected_rise - found), change - expected);
  learn_from_step(step, change, curvature_);
}

void MarginalFit::descend(double least_gain) {
  const std::size_t most_steps = 300 + 10 * effects_.size();
  bool has_restarted = false;
  for (std::size_t count = 0; count < most_steps; ++count) {
    const std::optional<Numbers> step = step_in(movable(first_indices(effects_.size())));
    gain_left_ = step ? -dot(best_.slopes, *step) / 2 : infinity;
    if (gain_left_ < least_gain) break;
    const std::optional<Point> next = step ? along(*step) : std::nullopt;
    if (next) {
      learn_curvature(*next);
      best_ = *next;
      continue;
    }
    if (gain_left_ < converged_gain || std::exchange(has_restarted, true)) break;
    for (std::size_t i = 0; i < effects_.size(); ++i) {
      for (std::size_t j = 0; j < effects_.size(); ++j) curvature_(i, j) = i == j ? std::abs(curvature_(i, i)) + 1 : 0;
    }
  }
  has_converged_ = gain_left_ < converged_gain;
}

bool MarginalFit::search() {
  constexpr double least_gain = 1e-7;
  best_ = evaluated(best_.at);
  if (best_.nll == infinity) return false;
  descend(least_gain);
  laplace_->nll(parameters());
  return true;
}

// A forward difference errs by about the step, as a share, and the gradient is good to about 1e-7.
void MarginalFit::measure_curvature() {
  constexpr double step = 2e-4;
  const Numbers mode = laplace_->mode();
  shifts_.assign(effects_.size(), Numbers(mode.size()));
  for (std::size_t j = 0; j < effects_.size(); ++j) {
    Numbers beside = best_.at;
    const double signed_step = beside[j] + step <= boxes_[j].to ? step : -step;
    beside[j] += signed_step;
    const Point there = evaluated(beside);
    for (std::size_t i = 0; i < effects_.size(); ++i)
      curvature_(i, j) = there.nll < infinity ? (there.slopes[i] - best_.slopes[i]) / signed_step : 0;
    shifts_[j] = 1 / signed_step * (laplace_->mode() - mode);
    laplace_->start_from(mode);
  }
  for (std::size_t i = 0; i < effects_.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) curvature_(i, j) = curvature_(j, i) = (curvature_(i, j) + curvature_(j, i)) / 2;
  }
}

Indices MarginalFit::judge_effects() {
  constexpr double vanishing_share = 0.05;  // Of its start.
  constexpr double near_an_end = 3;         // In an inverse hyperbolic tangent: 0.995.
  const Indices free = movable(first_indices(effects_.size()));
  Indices inside;
  standings_.clear();
  for (std::size_t j = 0; j < effects_.size(); ++j) {
    const FixedEffect& effect = effects_[j];
    const bool is_held = std::ranges::count(free, j) == 0;
    const bool is_small = effect.is_an_error_size && effect.allowed.from <= 0 &&
                          effect.value(best_.at[j]) < vanishing_share * unit_of(effect);
    const bool is_flat = std::abs(curvature_(j, j)) < flat_curvature;
    if (!is_held && !is_flat) {
      standings_.push_back(Standing::inside);
      inside.push_back(j);
    } else if (is_small) {
      standings_.push_back(Standing::vanishes);
    } else {
      const bool is_at_an_end = is_held || (is_between_ends(effect) && std::abs(best_.at[j]) > near_an_end);
      standings_.push_back(is_at_an_end ? Standing::on_a_bound : Standing::undetermined);
    }
  }
  hold_ridges(inside);
  return inside;
}

void MarginalFit::hold_ridges(Indices& inside) {
  constexpr double error_of_a_curvature = 2e-4;  // As a share, from the differences that measure it.
  constexpr double least_loading = 0.2;
  while (inside.size() > 1 && !cholesky_factor(curvature_.among(inside).shifted(-1))) {
    const SymmetricEigensystem axes = symmetric_eigensystem(curvature_.among(inside));
    const View direction = axes.vectors.row(0);
    double of_each_alone = 0;
    for (std::size_t k = 0; k < inside.size(); ++k)
      of_each_alone += direction[k] * direction[k] * curvature_(inside[k], inside[k]);
    if (!(std::abs(axes.values[0]) < flat_curvature + error_of_a_curvature * of_each_alone)) return;
    for (std::size_t k = 0; k < inside.size(); ++k) {
      if (std::abs(direction[k]) > least_loading) standings_[inside[k]] = Standing::undetermined;
    }
    const auto held =
        inside.begin() +
        (std::ranges::max_element(direction, {}, [](double loading) { return std::abs(loading); }) - direction.begin());
    standings_[*held] = Standing::undetermined;
    inside.erase(held);
  }
}

void MarginalFit::find_errors() {
  constexpr int most_rounds = 4, most_polishes = 3;
  constexpr double unmoved_gain = 1e-4;  // A Hessian still holds after steps that gain so little.
  constexpr double polished_gain = 1e-10;
  Indices inside;
  for (int round = 1;; ++round) {
    measure_curvature();
    inside = judge_effects();
    const double before = best_.objective;
    std::optional<Numbers> step;
    for (int polishes = 0;; ++polishes) {
      step = step_in(inside);
      gain_left_ = step ? -dot(best_.slopes, *step) / 2 : infinity;
      const bool goes_on = step && gain_left_ > polished_gain && polishes < most_polishes;
      const std::optional<Point> next = goes_on ? along(*step) : std::nullopt;
      if (!next) break;
      best_ = *next;
    }
    if (round == most_rounds || (step && before - best_.objective < unmoved_gain)) break;

    // It had stopped short, or on a saddle. The search goes on with the curvature made positive.
    double shift = flat_curvature;
    while (!cholesky_factor(curvature_.shifted(shift)) && std::isfinite(shift)) shift *= 4;
    curvature_ = curvature_.shifted(shift);
    descend(polished_gain);
    laplace_->nll(parameters());
  }
  laplace_->nll(parameters());

  has_converged_ = gain_left_ < converged_gain;
  const std::optional<Matrix> of_the_inside =
      gain_left_ < infinity && !inside.empty() ? inverse(curvature_.among(inside)) : std::nullopt;
  if (!of_the_inside && !inside.empty()) return;
  covariance_ = Matrix(effects_.size(), effects_.size());
  for (std::size_t i = 0; i < inside.size() && of_the_inside; ++i) {
    for (std::size_t j = 0; j < inside.size(); ++j) covariance_(inside[i], inside[j]) = (*of_the_inside)(i, j);
  }
}

}  // namespace ceifa
