#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace ceifa {

/// Counter-based random numbers, by Philox: Salmon, Moraes, Dror and Shaw (2011). Each depends only on the seed and on
/// the three numbers that name it, so a sample is the same whichever thread or rank computes it, and however many
/// others there are.
class Random {
 public:
  explicit Random(std::uint64_t seed) : seed_(seed) {}

  std::uint64_t bits(std::uint64_t sample, std::uint64_t stream, std::uint64_t count = 0) const;
  /// Strictly between 0 and 1.
  double uniform(std::uint64_t sample, std::uint64_t stream, std::uint64_t count = 0) const;
  double normal(std::uint64_t sample, std::uint64_t stream, std::uint64_t count = 0) const;
  std::uint64_t seed() const { return seed_; }

  /// Every whole number up to this is exact in YAML and JSON.
  static constexpr std::size_t largest_seed = std::size_t{1} << 53;

 private:
  std::uint64_t seed_;
};

/// The numbers of one sample and stream, in turn.
class RandomSequence {
 public:
  RandomSequence(Random random, std::uint64_t sample, std::uint64_t stream)
      : random_(random), sample_(sample), stream_(stream) {}

  std::uint64_t bits() { return random_.bits(sample_, stream_, count_++); }
  double uniform() { return random_.uniform(sample_, stream_, count_++); }
  double normal() { return random_.normal(sample_, stream_, count_++); }
  std::vector<double> normals(std::size_t count);

 private:
  Random random_;
  std::uint64_t sample_, stream_, count_ = 0;
};

// Counts, each decided by one uniform number.

/// NaN for a mean that is negative.
double poisson_count(double uniform, double mean);
/// NaN unless the trials are a whole number, and the chance lies between 0 and 1 or has no trials.
double binomial_count(double uniform, double trials, double chance);

}  // namespace ceifa
