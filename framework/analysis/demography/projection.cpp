#include "analysis/demography/projection.hpp"

#include <numbers>
#include <numeric>

#include "analysis/dynamics/stability.hpp"
#include "numerics/roots.hpp"

namespace ceifa {
namespace {

Numbers first_stage(std::size_t size) { return joined({1.0}, Numbers(size - 1)); }

/// The stages that no path of entries leads to from the first.
std::vector<std::size_t> out_of_reach(const Matrix& matrix) {
  Held reached(matrix.rows);
  reached[0] = true;
  for (std::vector<std::size_t> open{0}; !open.empty();) {
    const std::size_t from = open.back();
    open.pop_back();
    for (std::size_t to = 0; to < matrix.rows; ++to) {
      if (matrix(to, from) != 0 && !reached[to]) reached[to] = true, open.push_back(to);
    }
  }
  return free_states(reached);
}

/// Stages out of reach hold exactly nothing, unless lambda is their own.
Numbers dominant_vector(const Matrix& matrix, double lambda, const std::vector<std::size_t>& outside) {
  Numbers vector = real_parts(eigenvector(matrix, lambda));
  for (const std::size_t i : outside) vector[i] = std::abs(vector[i]) < 1e-12 ? 0 : vector[i];
  for (double& entry : vector) entry = entry < 0 && entry > -1e-12 ? 0 : entry;
  return moved(Numbers(vector.size()), 1 / std::accumulate(vector.begin(), vector.end(), 0.0), vector);
}

}  // namespace

Projection::Projection(Matrix whole, Numbers births)
    : matrix(std::move(whole)), survival(matrix), fertility(std::move(births)), spectrum(spectrum_of(matrix, true)) {
  const std::size_t n = matrix.rows;
  if (std::isnan(spectrum[0].real()))
    throw Error("the eigenvalues of the matrix could not be found. Look for an entry that is infinite or no number");
  const Complex leading = std::ranges::max(spectrum, {}, [](Complex value) { return value.real(); });
  lambda = leading.real();
  if (n > 1) damping_ratio = lambda / std::abs(spectrum[spectrum[0] == leading ? 1 : 0]);
  period = static_cast<std::size_t>(std::ranges::count_if(spectrum,
                                                          [&](Complex value) {
                                                            return std::abs(std::abs(value) - lambda) < 1e-9 * lambda &&
                                                                   std::abs(value - lambda) > 1e-6 * lambda;
                                                          })) +
           1;
  unreached = out_of_reach(matrix);
  dead_ends = out_of_reach(matrix.transposed());
  shares = dominant_vector(matrix, lambda, unreached);
  worth = dominant_vector(matrix.transposed(), lambda, dead_ends);

  for (std::size_t j = 0; j < n; ++j) survival(0, j) -= fertility[j];
  // Time spent in a stage that never breeds again adds nothing to R0, even if it is endless.
  for (const std::size_t i : joined(dead_ends, unreached))
    std::fill_n(survival.cells.begin() + static_cast<std::ptrdiff_t>(i * n), n, 0.0);
  Matrix leaving = Matrix::identity(n);
  leaving.cells = moved(leaving.cells, -1, survival.cells);
  const auto stay = solved(leaving, first_stage(n));
  const auto weighted = stay ? solved(leaving, *stay) : std::nullopt;
  if (!stay || !weighted || std::ranges::min(*stay) < -1e-9 * largest_magnitude(*stay) ||
      largest_magnitude(*stay) > 1e14)
    return;
  r0 = dot(fertility, *stay);
  generation_time = dot(fertility, *weighted) / r0;
}

// As for a renewal equation, with sums over whole ages and frequencies up to pi.
StabilityBoundary Projection::boundary() const {
  constexpr std::size_t most_ages = 20'000;
  if (!(r0 > 0 && r0 < infinity)) return {};
  Numbers maternity;
  for (Numbers cohort = first_stage(matrix.rows); largest_magnitude(cohort) > 1e-15 && maternity.size() < most_ages;
       cohort = survival * cohort)
    maternity.push_back(dot(fertility, cohort));
  const auto transform = [&](double frequency) {
    const Complex turn = std::polar(1.0, -frequency);
    Complex sum = 0;
    for (std::size_t k = maternity.size(); k-- > 0;) sum = (sum + maternity[k]) * turn;
    return sum;
  };
  StabilityBoundary found;
  const auto consider = [&](double frequency) {
    const double depth = -transform(frequency).real();
    if (depth > 1e-9 * r0 && !(1 + r0 / depth >= found.gamma)) found = {1 + r0 / depth, frequency};
  };
  const Numbers grid = evenly(0, std::numbers::pi, std::clamp<std::size_t>(16 * maternity.size(), 200, 8000));
  double before = transform(grid[1]).imag();
  for (std::size_t k = 2; k + 1 < grid.size(); ++k) {
    const double sine = transform(grid[k]).imag();
    if ((before < 0) != (sine < 0))
      consider(
          find_root([&](double frequency) { return transform(frequency).imag(); }, grid[k - 1], grid[k], before, sine));
    before = sine;
  }
  consider(std::numbers::pi);
  return found;
}

}  // namespace ceifa
