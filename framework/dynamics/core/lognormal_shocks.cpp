#include "dynamics/core/lognormal_shocks.hpp"

#include <algorithm>
#include <cmath>

#include "simd/in_bulk.hpp"

namespace ceifa {

void LognormalShocks::start(std::span<const YearlyNoise> noises, const Sample& sample) {
  noises_ = noises;
  sample_ = sample;
  first_year_ = years_ = 0;
}

void LognormalShocks::operator()(std::size_t year, std::span<double> states) {
  if (year < first_year_) draw_from(0);
  while (!has_drawn(year)) draw_from(first_year_ + years_);
  for_each_factor(year, [&](std::size_t state, double factor) { states[state] *= factor; });
}

/// Those that are left of the run, within a bound on the memory, and made up to whole vectors.
std::size_t LognormalShocks::years_to_draw(std::size_t first) const {
  constexpr std::size_t most_factors = 1024;
  const std::size_t most = std::clamp(most_factors / noises_.size(), simd::widest_vector, simd::block_size);
  const double left = sample_.years - static_cast<double>(first);
  const std::size_t wanted = left >= 1 ? std::min(most, static_cast<std::size_t>(left)) : most;
  return (wanted + simd::widest_vector - 1) / simd::widest_vector * simd::widest_vector;
}

void LognormalShocks::draw_from(std::size_t year) {
  first_year_ = year;
  years_ = years_to_draw(year);
  factors_.resize(noises_.size() * years_);
  for (std::size_t k = 0; k < noises_.size(); ++k) {
    const YearlyNoise& noise = noises_[k];
    const std::span<double> series = std::span(factors_).subspan(k * years_, years_);
    simd::fill_uniform({sample_.random.seed(), sample_.number, noise.stream, year}, series);
    simd::take_normal_quantiles(series);
    if (noise.autocorrelation != 0) correlate(k, series);
    simd::take_lognormal_factors(noise.sigma_in_replicate ? sample_.replicate[*noise.sigma_in_replicate] : noise.sigma,
                                 series);
  }
}

void LognormalShocks::correlate(std::size_t noise, std::span<double> deviations) {
  const double rho = noises_[noise].autocorrelation;
  const double share_of_new = std::sqrt(1 - rho * rho);
  last_deviations_.resize(noises_.size());
  double& last = last_deviations_[noise];
  for (std::size_t k = 0; k < deviations.size(); ++k) {
    if (first_year_ + k > 0) deviations[k] = rho * last + share_of_new * deviations[k];
    last = deviations[k];
  }
}

}  // namespace ceifa
