#include "analysis/fitting/uncertainty.hpp"

#include "numerics/roots.hpp"

namespace ceifa {
namespace {

/// A direction with less curvature has a standard error of more than a factor e^30.
constexpr double flat = 1e-3;
/// A path that is this far from its typical size, as a logarithm, and still unconstrained, is on its way to the edge.
constexpr double far = 4;
const char* const more_knowledge = "Give it a prior or bounds, fix it, or add data with more contrast";

/// -1 or 1 if the path is at or on its way to that end of its box; else 0.
int leaning(const Estimand& path, double coordinate, bool is_flat) {
  if (coordinate <= path.box.from + 1e-9) return -1;
  if (coordinate >= path.box.to - 1e-9) return 1;
  const double excess = path.either_sign ? coordinate : coordinate - std::log(path.typical);
  return is_flat && std::abs(excess) > far ? (excess > 0 ? 1 : -1) : 0;
}

}  // namespace

Verdict::Verdict(Likelihood& likelihood, const Score& best) : covariance(best.at.size(), best.at.size()) {
  const auto& paths = likelihood.estimands().paths;
  const Matrix curvature = hessian(likelihood, best);
  std::ranges::fill(covariance.cells, not_a_number);
  std::vector<std::size_t> inside;
  for (std::size_t j = 0; j < paths.size(); ++j) {
    if (leaning(paths[j], best.at[j], false) == 0) inside.push_back(j);
  }
  const auto [sharpness, directions] =
      inside.empty() ? std::pair<Numbers, Matrix>() : symmetric_eigensystem(curvature.among(inside));
  std::vector<bool> loose(paths.size());
  for (std::size_t e = 0; e < sharpness.size() && !(sharpness[e] > flat + 1e-10 * sharpness.back()); ++e) {
    for (std::size_t k = 0; k < inside.size(); ++k)
      loose[inside[k]] = loose[inside[k]] || std::abs(directions(e, k)) > 0.1;
  }
  Names on_ridge;
  for (std::size_t j = 0; j < paths.size(); ++j) {
    const Estimand& path = paths[j];
    const int side = leaning(path, best.at[j], loose[j]);
    if (side == 0 && loose[j]) on_ridge.push_back(path.path);
    if (side == 0) continue;
    const bool to_zero = side < 0 && !path.either_sign;
    if (to_zero && path.allowed.from < 0) at_zero.push_back(j);
    objections.push_back(
        path.bounded[side > 0 ? 1 : 0] && !loose[j]
            ? "the best " + path.path + " is on its " + (side > 0 ? "upper" : "lower") + " bound, " +
                  rounded_text(path.value(best.at[j])) + ". Widen the bound, or fix the path"
        : to_zero ? "the best " + path.path +
                        " tends to zero, the edge of its range, so its estimate is only where the search stopped. " +
                        more_knowledge
                  : "the optimum is at infinity: the fit keeps improving as " + path.path +
                        " grows without limit, so its estimate is only where the search stopped. " + more_knowledge);
  }
  if (!on_ridge.empty()) {
    objections.push_back(on_ridge.size() == 1
                             ? "the likelihood is flat in " + on_ridge[0] + ": the data say nothing of it. " +
                                   more_knowledge
                             : "the likelihood has a flat ridge: the data tell only a combination of " +
                                   join(on_ridge, " and ") + ". Fix one of them, or give it a prior");
  }
  const auto turned = std::ranges::count(loose, true) == 0 ? inverse(curvature.among(inside)) : std::nullopt;
  double promise = 0;
  for (std::size_t k = 0; turned && k < turned->cells.size(); ++k) {
    const std::size_t i = inside[k / inside.size()];
    const std::size_t j = inside[k % inside.size()];
    promise += best.gradient[i] * (covariance(i, j) = turned->cells[k]) * best.gradient[j] / 2;
  }
  if (promise > 1e-2)
    objections.emplace_back(
        "the search stopped where the likelihood still slopes, as it does on the edge of a collapse or at a corner of "
        "the model. Try bounds, or fewer paths");
}

Profile::Profile(Likelihood likelihood, const Score& best, std::size_t path, double width) : points{best} {
  const double step = 0.3 * (width > 0 ? std::min(width, 0.5) : 0.5);
  ends = {walk(likelihood, best, path, -step), walk(likelihood, best, path, step)};
  std::ranges::sort(points, {}, [&](const Score& score) { return score.at[path]; });
}

// Outward until the objective has risen enough. A step whose start the model cannot run from is shortened.
double Profile::walk(Likelihood& likelihood, const Score& best, std::size_t path, double step) {
  const Estimands& estimands = likelihood.estimands();
  const Span box = estimands.paths[path].box;
  const auto rise = [&](const Score& score) { return score.objective - best.objective - profile_rise; };
  const auto best_at = [&](const Score& a, const Score& b, double coordinate) {
    Numbers guess = a.at[path] == b.at[path]
                        ? b.at
                        : moved(a.at, (coordinate - a.at[path]) / (b.at[path] - a.at[path]), moved(b.at, -1, a.at));
    for (std::size_t j = 0; j < guess.size(); ++j)
      guess[j] = j == path ? coordinate : std::clamp(guess[j], estimands.paths[j].box.from, estimands.paths[j].box.to);
    return descend(likelihood, guess, {1e-7, 80, path});
  };
  const double shortest = 1e-6 * std::abs(step);
  Score before = best;
  Score last = best;
  for (int count = 0; count < 200 && last.at[path] != (step > 0 ? box.to : box.from); ++count) {
    const Estimand& own = estimands.paths[path];
    // This far out, only the box that another path is pressed against could end the interval.
    if (step > 0 && !own.bounded[1] && own.value(last.at[path]) > 1e5 * std::max(own.typical, own.hint)) break;
    Score next = best_at(before, last, std::clamp(last.at[path] + step, box.from, box.to));
    if (next.objective - last.objective > 1.5 * profile_rise) {
      if (std::abs(step /= 3) < shortest) return estimands.paths[path].value(last.at[path]);
      continue;
    }
    points.push_back(next);
    if (rise(next) >= 0) {
      const double end = find_root([&](double coordinate) { return rise(best_at(last, next, coordinate)); },
                                   last.at[path], next.at[path], rise(last), rise(next), 1e-5 * std::abs(step));
      return estimands.paths[path].value(end);
    }
    step = std::clamp(step * (next.objective - last.objective < 0.2 ? 1.7 : 1), -2.0, 2.0);
    before = std::exchange(last, std::move(next));
  }
  return not_a_number;
}

Score bootstrap_replicate(const Likelihood& likelihood, const Score& best, const Random& random, std::size_t index) {
  Observations data = likelihood.data();
  const double fitted_share = static_cast<double>(best.at.size()) / static_cast<double>(data.count());
  for (std::size_t k = 0; k < data.columns.size(); ++k) {
    Observed& column = data.columns[k];
    // The fitted sigma is too small by the freedom that the fit has used.
    const double free = 1 - fitted_share - (column.free_scale ? 1 / static_cast<double>(column.times.size()) : 0);
    const double sigma = best.columns[k].sigma / std::sqrt(std::max(free, 0.1));
    for (std::size_t i = 0; i < column.values.size(); ++i) {
      const double error = sigma * random.normal(index, k, i);
      column.values[i] =
          column.lognormal ? best.columns[k].fitted[i] * std::exp(error) : best.columns[k].fitted[i] + error;
    }
  }
  Likelihood drawn = likelihood.of(std::move(data));
  return descend(drawn, best.at, {1e-5, 40});
}

double runs_test(View residuals) {
  const auto above =
      static_cast<double>(std::ranges::count_if(residuals, [](double residual) { return residual > 0; }));
  const double below = static_cast<double>(residuals.size()) - above;
  if (above == 0 || below == 0) return not_a_number;
  std::size_t seen = 1;
  for (std::size_t k = 1; k < residuals.size(); ++k) seen += (residuals[k] > 0) != (residuals[k - 1] > 0) ? 1 : 0;
  const auto log_choose = [](double n, double k) {
    return k < 0 || k > n ? -infinity : log_gamma(n + 1) - log_gamma(k + 1) - log_gamma(n - k + 1);
  };
  const auto orders = [&](double runs_above, double runs_below) {
    return std::exp(log_choose(above - 1, runs_above - 1) + log_choose(below - 1, runs_below - 1) -
                    log_choose(above + below, above));
  };
  std::array<double, 2> tails{};
  for (std::size_t runs = 2; runs <= residuals.size(); ++runs) {
    const double half = std::floor(static_cast<double>(runs) / 2);
    const double chance = runs % 2 == 0 ? 2 * orders(half, half) : orders(half, half + 1) + orders(half + 1, half);
    tails[0] += runs <= seen ? chance : 0, tails[1] += runs >= seen ? chance : 0;
  }
  return std::min(1.0, 2 * std::min(tails[0], tails[1]));
}

}  // namespace ceifa
