#pragma once

#include "methods/ensembles/ensemble.hpp"
#include "parallel/workers.hpp"

namespace ceifa {

/// What is taken in one year: the intensity E and the catch Q of changes/scaled_harvest.hpp.
struct YearlyHarvest {
  double intensity = 0, quota = 0;
};

/// The harvest of one sample in a year, given its stock at the start of that year.
using YearlyRule = std::function<YearlyHarvest(std::size_t sample, std::size_t year, double stock)>;

/// The futures of an ensemble under a rule. Rules share the random numbers, so their differences are their own.
struct CatchProjection {
  /// It may change the states of a sample at the end of a year, after their noise.
  using Adjustment = std::function<void(std::size_t sample, std::size_t year, std::span<double> states)>;

  /// Where an earlier projection of the same ensemble ended.
  struct Checkpoint {
    std::size_t year;
    std::vector<Numbers> states;  ///< Of each sample; empty if its run failed.
  };

  /// Whether the states alone carry a run of it from one year into the next.
  static bool can_go_on(const System& system) { return !system.has_delays() && system.jumps.empty(); }

  /// Of a model with a scaled harvest: the stock is its first output, and the yield its only total.
  static System system_of(const BoundModel& model, Expr stock, const Exprs& further = {});

  /// The ensemble must be of such a system, with a time for each year.
  CatchProjection(const Ensemble& ensemble, std::size_t samples, const YearlyRule& rule, const Workers& workers,
                  const Adjustment& adjust = {}, const Checkpoint* start = nullptr);

  /// For each year from the start, those of each sample; NaN if its run fails. The stocks are at the start of a year,
  /// and have one more.
  std::vector<Numbers> stocks, catches;
  std::vector<std::vector<Numbers>> further;  ///< For each further output, as the stocks.
  Checkpoint end;
};

/// F / Fmsy by ICES's advice rule, given B / Bmsy.
double ices_harvest_status(double stock_status);
/// Below this stock status, that rule closes the fishery.
inline constexpr double ices_limit = 0.3;
/// Its advice is this quantile of the catch that the rate would take.
inline constexpr double ices_fractile = 0.35;

}  // namespace ceifa
