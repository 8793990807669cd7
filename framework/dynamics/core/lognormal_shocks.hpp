#pragma once

#include <optional>

#include "expr/graph.hpp"
#include "numerics/random.hpp"

namespace ceifa {

/// After each unit of time the state is multiplied by a lognormal factor with mean 1.
struct YearlyNoise {
  std::size_t state;
  std::uint64_t stream;
  double sigma;
  double autocorrelation = 0;  ///< Of the normal variable behind it, from one year to the next.
  /// Where a replicate has its own sigma, which then counts.
  std::optional<std::size_t> sigma_in_replicate{};
};

/// The Run::shock of one sample. Behind each noise is a stationary AR(1) series with variance 1. Many years are
/// drawn at once, which is far quicker, so they are best asked for in order.
class LognormalShocks {
 public:
  struct Sample {
    Random random;
    std::size_t number;
    View replicate;
    double years;  ///< That the run is expected to take.
  };

  /// The noises must outlast it.
  LognormalShocks(std::span<const YearlyNoise> noises, const Sample& sample) : noises_(noises), sample_(sample) {}
  /// The same, but it keeps its memory.
  void start(std::span<const YearlyNoise> noises, const Sample& sample);

  void operator()(std::size_t year, std::span<double> states);

  // For a solver that keeps its states elsewhere.
  bool has_drawn(std::size_t year) const { return year >= first_year_ && year - first_year_ < years_; }
  /// Visits each noisy state, with its factor in a year that is drawn.
  template <class Visit>
  void for_each_factor(std::size_t year, Visit visit) const {
    std::size_t place = year - first_year_;
    for (const YearlyNoise& noise : noises_) {
      visit(noise.state, factors_[place]);
      __builtin_prefetch(factors_.data() + place + 1);
      place += years_;
    }
  }

 private:
  std::size_t years_to_draw(std::size_t first) const;
  void draw_from(std::size_t year);
  void correlate(std::size_t noise, std::span<double> deviations);

  std::span<const YearlyNoise> noises_;
  std::size_t first_year_ = 0, years_ = 0;
  Numbers factors_;  ///< For each noise, those of `years_` years.
  Numbers last_deviations_;
  Sample sample_;
};

}  // namespace ceifa
