#include "analysis/fitting/search.hpp"

#include "numerics/minimise.hpp"

namespace ceifa {
namespace {

/// Starts that are scored for each one that is followed down.
constexpr std::size_t screened_per_start = 12;
constexpr double longest_step = 1.5;
constexpr double tie = 1e-4;

/// The coordinates that may move: not fixed, and not pressed against the box.
std::vector<std::size_t> movable(const Estimands& estimands, const Score& score, std::optional<std::size_t> fixed) {
  std::vector<std::size_t> indices;
  for (std::size_t j = 0; j < score.at.size(); ++j) {
    const Span box = estimands.paths[j].box;
    const bool pressed =
        (score.at[j] <= box.from && score.gradient[j] > 0) || (score.at[j] >= box.to && score.gradient[j] < 0);
    if (!pressed && fixed != j) indices.push_back(j);
  }
  return indices;
}

/// Whether a hill lies between two points, rather than a ridge or nothing.
bool are_apart(Likelihood& likelihood, const Score& a, const Score& b) {
  const Numbers chord = moved(b.at, -1, a.at);
  if (largest_magnitude(chord) < 1e-2) return false;
  const auto widest = static_cast<std::size_t>(
      std::ranges::max_element(chord, {}, [](double x) { return std::abs(x); }) - chord.begin());
  for (const double share : {0.5, 0.9}) {
    if (descend(likelihood, moved(a.at, share, chord), {1e-5, 40, widest}).objective >
        std::max(a.objective, b.objective) + 1e-2)
      return true;
  }
  return false;
}

}  // namespace

Score descend(Likelihood& likelihood, View start, const DescentOptions& options) {
  const Estimands& estimands = likelihood.estimands();
  Score best = likelihood(start);
  double damping = 1e-4;
  for (int count = 0; count < options.most_steps && best.objective < infinity && damping < 1e8; ++count) {
    check_interrupt();
    const auto indices = movable(estimands, best, options.fixed);
    Matrix curvature = best.curvature.among(indices);
    Numbers gradient;
    for (std::size_t k = 0; k < indices.size(); ++k) gradient.push_back(best.gradient[indices[k]]);
    const double typical = largest_magnitude(curvature.cells);
    const auto step = solved(curvature.shifted(damping * 1e-2 * typical + 1e-14 * typical + 1e-30), gradient);
    if (!step) break;
    const double promise = dot(*step, gradient) / 2;
    if (promise < options.gain && (damping < 1e-11 || promise < 1e-4 * options.gain)) break;
    if (promise < options.gain) {
      // Damping hides what a flat direction still has to give.
      const auto bold = solved(curvature.shifted(1e-13 * typical + 1e-30), gradient);
      if (!bold || dot(*bold, gradient) / 2 < options.gain) break;
    }
    Numbers trial = best.at;
    const double shortening = std::min(1.0, longest_step / largest_magnitude(*step));
    for (std::size_t k = 0; k < indices.size(); ++k)
      trial[indices[k]] = std::clamp(trial[indices[k]] - shortening * (*step)[k], estimands.paths[indices[k]].box.from,
                                     estimands.paths[indices[k]].box.to);
    Score next = likelihood(trial);
    const double achieved = (best.objective - next.objective) / (promise * shortening);
    damping = achieved > 0.25 ? damping / 6 : std::max(damping, 1e-9) * (achieved > 0 ? 3 : 8);
    if (next.objective < best.objective) best = std::move(next);
  }
  return best;
}

Score polish(Likelihood& likelihood, const Score& score) {
  Numbers low;
  Numbers high;
  for (const Estimand& path : likelihood.estimands().paths) low.push_back(path.box.from), high.push_back(path.box.to);
  const Objective objective = [&](View point, std::span<double> gradient) {
    const Score here = likelihood(point);
    std::ranges::copy(here.gradient, gradient.begin());
    return here.objective;
  };
  const Minimum found = minimise(objective, descend(likelihood, score.at, {1e-12, 300}).at, low, high, 1e-13, 100);
  return likelihood(found.point);
}

std::vector<Score> explore(const Likelihood& likelihood, std::size_t starts, bool by_stages, const Workers& workers) {
  const Estimands& estimands = likelihood.estimands();
  const Observations& data = likelihood.data();
  // A run that cycles soon falls out of step with the data, whatever its values. So half the starts first fit only the
  // early data, and then more and more.
  std::vector<Observations> stages;
  for (const double share : {0.125, 0.25, 0.5}) {
    const Observations early = data.up_to(std::lerp(data.from, data.last_time(), share));
    if (by_stages && early.count() >= estimands.paths.size() + 2 * data.columns.size() + 2) stages.push_back(early);
  }
  std::vector<Score> found(starts + 2);
  workers.each(found.size(), [&](std::size_t k) {
    Likelihood whole = likelihood;
    const bool staged = k % 2 == 1 && !stages.empty();
    Likelihood first = staged ? likelihood.of(stages[0]) : likelihood;
    Score best = first(estimands.start(k < 2 ? 0 : (k - 2) * screened_per_start + 1), false);
    for (std::size_t more = 2; k >= 2 && more <= screened_per_start; ++more) {
      Score other = first(estimands.start((k - 2) * screened_per_start + more), false);
      if (other.objective < best.objective) best = std::move(other);
    }
    for (std::size_t stage = 0; staged && stage < stages.size(); ++stage) {
      Likelihood part = likelihood.of(stages[stage]);
      best = descend(part, best.at, {1e-2, 15});
    }
    found[k] = descend(whole, best.at, {1e-3, 40});
  });
  std::ranges::stable_sort(found, {}, &Score::objective);
  if (found[0].objective == infinity)
    throw Error("from none of " + std::to_string(starts * screened_per_start) +
                " starts could the model give the data. From the values in the file, " + found[0].failure);
  std::erase_if(found,
                [best = found[0].objective](const Score& score) { return score.objective > best + 3 * profile_rise; });
  std::vector<Score> rough;
  for (const Score& score : found) {
    if (std::ranges::none_of(
            rough, [&](const Score& known) { return largest_magnitude(moved(known.at, -1, score.at)) < 0.03; }))
      rough.push_back(score);
  }
  workers.each(rough.size(), [&](std::size_t k) {
    Likelihood whole = likelihood;
    rough[k] = descend(whole, rough[k].at);
  });
  std::ranges::stable_sort(rough, {}, &Score::objective);
  const auto ties_end =
      std::ranges::find_if(rough, [&](const Score& score) { return score.objective > rough[0].objective + tie; });
  std::ranges::stable_sort(rough.begin(), ties_end, {}, [hint = estimands.start(0)](const Score& score) {
    return dot(moved(score.at, -1, hint), moved(score.at, -1, hint));
  });
  Likelihood whole = likelihood;
  std::vector<Score> optima;
  for (const Score& score : rough) {
    if (score.objective < rough[0].objective + profile_rise && optima.size() < 6 &&
        std::ranges::all_of(optima, [&](const Score& known) { return are_apart(whole, known, score); }))
      optima.push_back(score);
  }
  return optima;
}

Matrix hessian(Likelihood& likelihood, const Score& score) {
  const std::size_t size = score.at.size();
  // With almost no noise the likelihood is too narrow for differences, and the approximation is as good as exact.
  if (largest_magnitude(score.curvature.cells) > 1e11) return score.curvature;
  Matrix result(size, size);
  for (std::size_t j = 0; j < size; ++j) {
    const Span box = likelihood.estimands().paths[j].box;
    const double step = std::min(1e-4, 1e-3 / std::sqrt(score.curvature(j, j)));
    std::array sides{score.at, score.at};
    sides[0][j] = std::max(box.from, score.at[j] - step), sides[1][j] = std::min(box.to, score.at[j] + step);
    const std::array scores{likelihood(sides[0]), likelihood(sides[1])};
    if (scores[0].objective + scores[1].objective == infinity) return score.curvature;
    for (std::size_t i = 0; i < size; ++i) {
      const double half = (scores[1].gradient[i] - scores[0].gradient[i]) / (sides[1][j] - sides[0][j]) / 2;
      result(i, j) += half, result(j, i) += half;
    }
  }
  return result;
}

}  // namespace ceifa
