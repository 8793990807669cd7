#pragma once

#include "methods/ensembles/catch_projection.hpp"

namespace ceifa {

/// What the median of the samples is to be in one year.
struct ForecastTarget {
  enum class Kind {
    multiplier,  ///< Of the intensity in the year before, or in the last of the fit.
    intensity,
    yield,
    next_stock,
  };

  Kind kind;
  double value;
};

/// Futures of a fitted stock. In each year the intensity of every sample is its own usual one times a *level*, which is
/// the same for all, and is chosen so that their median meets a target.
struct Forecaster {
  struct Forecast {
    CatchProjection projection;         ///< It runs one year past the targets, at the last level.
    std::vector<Numbers> intensities;   ///< For each year, those of each sample.
    Numbers levels{};                   ///< For each target.
    std::vector<std::size_t> missed{};  ///< The targets that no intensity meets.
  };

  /// The first years may have their levels already.
  Forecast run(const std::vector<ForecastTarget>& targets, Numbers known_levels = {}) const;

  /// It is of CatchProjection::system_of(), whose first further output is the stock. Its times are not read.
  const Ensemble& ensemble;
  double start;
  std::size_t samples;
  const Workers& workers;
  /// A sample's usual intensity, given what the projection calls its stock.
  std::function<double(std::size_t sample, double seen)> usual_intensity;
  CatchProjection::Adjustment adjust{};
};

}  // namespace ceifa
