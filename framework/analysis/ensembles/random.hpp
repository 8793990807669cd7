#pragma once

#include <cstdint>

#include "analysis/core/request.hpp"

namespace ceifa {

/// Counter-based random numbers (Philox). Each depends only on the seed and on the three numbers that name it, so a
/// sample is the same whichever thread or rank computes it, and however many others there are.
class Random {
 public:
  explicit Random(std::uint64_t seed) : seed_(seed) {}

  /// Strictly between 0 and 1.
  double uniform(std::uint64_t sample, std::uint64_t stream, std::uint64_t count = 0) const;
  double normal(std::uint64_t sample, std::uint64_t stream, std::uint64_t count = 0) const;

  /// A stream that depends on a name alone, so that drawing one more path leaves the others as they were.
  static std::uint64_t stream(std::string_view name);
  /// The largest seed: every whole number up to it is exact in YAML and JSON.
  static constexpr std::size_t largest_seed = std::size_t{1} << 53;

 private:
  std::uint64_t seed_;
};

/// A `uniform`, `normal` or `lognormal` distribution, as an experiment gives it.
class Distribution {
 public:
  enum class Kind { uniform, normal, lognormal };
  struct Settled {
    Kind kind;
    double first, second;  ///< from and to, mean and sd, or median and sigma.

    double quantile(double chance) const;
  };

  Distribution(const Request& request, const Item& item, const std::string& path, const BoundModel& model);
  /// Throws Error if its numbers are out of range.
  Settled operator()(View values) const;

 private:
  std::string path_;
  Kind kind_ = Kind::uniform;
  Quantity first_, second_;
};

}  // namespace ceifa
