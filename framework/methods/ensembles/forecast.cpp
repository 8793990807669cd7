#include "methods/ensembles/forecast.hpp"

#include "numerics/quantiles.hpp"
#include "numerics/roots.hpp"

namespace ceifa {
namespace {

using Checkpoint = std::optional<CatchProjection::Checkpoint>;

/// Up to so many years. The last level holds for any that have none.
Forecaster::Forecast at_levels(const Forecaster& forecaster, const Numbers& levels, std::size_t years,
                               const Checkpoint& start = {}) {
  const std::size_t first = start ? start->year : 0;
  Ensemble ensemble = forecaster.ensemble;
  ensemble.times = evenly(forecaster.start, forecaster.start + static_cast<double>(years), years + 1);
  std::vector<Numbers> intensities(years - first, Numbers(forecaster.samples, not_a_number));
  const auto rule = [&](std::size_t sample, std::size_t year, double seen) {
    const double level = levels[std::min(year, levels.size() - 1)];
    return YearlyHarvest{.intensity = intensities[year - first][sample] =
                             level * forecaster.usual_intensity(sample, seen)};
  };
  CatchProjection projection(ensemble, forecaster.samples, rule, forecaster.workers, forecaster.adjust,
                             start ? &*start : nullptr);
  return {std::move(projection), std::move(intensities), levels};
}

/// The level of the year after those, and whether it meets the target.
std::pair<double, bool> level_for(const ForecastTarget& target, const Forecaster& forecaster, const Numbers& earlier,
                                  const Checkpoint& start) {
  using enum ForecastTarget::Kind;
  constexpr double greatest_intensity = 5;  // It leaves under 1% of what it fishes.
  constexpr double accuracy = 1e-6;         // Of a level, as a share. Sampling errs far more.
  if (target.kind == multiplier) return {target.value * (earlier.empty() ? 1 : earlier.back()), true};
  const std::size_t year = earlier.size() - (start ? start->year : 0);  // In the trials.
  // The stock of the next year may spawn after some of that year's fishing.
  const auto tried = [&](double level) {
    return at_levels(forecaster, joined(earlier, {level}), earlier.size() + (target.kind == next_stock ? 2 : 1), start);
  };
  const double usual = median_of_finite(tried(1).intensities[year]);
  if (!(usual > 0)) return {0, target.value == 0};
  if (target.kind == intensity) return {target.value / usual, true};

  const auto excess = [&](double level) {
    const CatchProjection future = tried(level).projection;
    return target.kind == yield ? median_of_finite(future.catches[year]) - target.value
                                : target.value - median_of_finite(future.further[0][year + 1]);
  };
  double low = 0;
  double at_low = excess(low);
  if (!(at_low < 0)) return {0, at_low == 0};
  const double greatest = greatest_intensity / usual;
  for (double high = std::min(greatest, 0.5 / usual);; high = std::min(greatest, 2 * high)) {
    const double at_high = excess(high);
    if (at_high >= 0) return {find_root(excess, low, high, at_low, at_high, accuracy * high), true};
    if (high == greatest) return {greatest, false};
    low = high;
    at_low = at_high;
  }
}

}  // namespace

Forecaster::Forecast Forecaster::run(const std::vector<ForecastTarget>& targets, Numbers known_levels) const {
  std::vector<std::size_t> missed;
  // The trials of a year go on from its start, so the work grows as the years do and not as their square.
  Checkpoint checkpoint;
  for (std::size_t year = known_levels.size(); year < targets.size(); ++year) {
    if (year > 0 && CatchProjection::can_go_on(ensemble.simulator.system()))
      checkpoint = at_levels(*this, known_levels, year, checkpoint).projection.end;
    const auto [level, is_met] = level_for(targets[year], *this, known_levels, checkpoint);
    known_levels.push_back(level);
    if (!is_met) missed.push_back(year);
  }
  Forecast forecast = at_levels(*this, known_levels, targets.size() + 1);
  forecast.missed = missed;
  return forecast;
}

}  // namespace ceifa
