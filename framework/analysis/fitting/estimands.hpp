#pragma once

#include "analysis/ensembles/random.hpp"
#include "analysis/fitting/observations.hpp"

namespace ceifa {

/// A path to estimate. The search moves a coordinate in which a step of 1 is about a factor of e.
struct Estimand {
  std::string path;
  double hint = 0;
  Range allowed{};
  std::optional<Distribution::Settled> prior{};
  /// Powers of the stock and of the inverse time in its unit, if that is known.
  std::optional<std::pair<double, double>> unit{};
  double typical = 1;             ///< A size that the data make likely.
  double fastest = infinity;      ///< Of a rate: one that the data are too far apart to tell from any faster.
  double first_seen = 0;          ///< Of a starting state that is observed directly; else 0.
  bool either_sign = false;       ///< Otherwise its coordinate is its logarithm.
  Span box{};                     ///< Of the coordinate: the bounds, or far beyond what the data could support.
  std::array<bool, 2> bounded{};  ///< Whether each end of the box is a bound.

  double value(double coordinate) const {
    return std::clamp(either_sign ? linear_part() * std::sinh(coordinate) : std::exp(coordinate), allowed.from,
                      allowed.to);
  }
  double slope(double coordinate) const {
    return either_sign ? linear_part() * std::cosh(coordinate) : std::exp(coordinate);
  }
  double coordinate(double value) const {
    return either_sign ? std::asinh(value / linear_part()) : std::log(std::max(value, 0.0));
  }
  double inside(double value) const { return std::clamp(coordinate(value), box.from, box.to); }
  void set_box();

 private:
  double linear_part() const { return typical / 5; }
};

/// The paths of a fit, and where to start looking for them.
struct Estimands {
  std::vector<Estimand> paths;
  Span stock, rate;  ///< What the data suggest; NaN if nothing.

  /// The first start is the user's values. The others are spread over the data's scales, without a seed.
  Numbers start(std::size_t index) const;
  Numbers values(View outer, View coordinates) const;
};

/// The keys `bounds` and `priors`.
class Beliefs {
 public:
  Beliefs(const Request& request, const Names& paths, const BoundModel& model);
  /// Throws Error if a bound or a prior is wrong.
  Estimands settle(const BoundModel& model, View outer, const Observations& data) const;

 private:
  Names paths_;
  std::vector<std::optional<QuantityRange>> bounds_;
  std::vector<std::optional<Distribution>> priors_;
};

}  // namespace ceifa
