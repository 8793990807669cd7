#pragma once
// Random numbers and functions of many numbers at once, in the widest instructions that the processor has.

#include <cstdint>
#include <span>

namespace ceifa::simd {

/// The count of the numbers of the next three functions must be a multiple of this.
inline constexpr std::size_t widest_vector = 8;
/// They are taken so many at a time.
inline constexpr std::size_t block_size = 64;

/// What names a number of Random, which this gives bit for bit.
struct PhiloxInput {
  std::uint64_t seed, sample, stream, count;
};
/// For the counts from that one on.
void fill_uniform(const PhiloxInput& first, std::span<double> numbers);
/// From chances strictly between 0 and 1.
void take_normal_quantiles(std::span<double> numbers);
/// From standard normal deviates to factors of mean 1, whose logarithms have this standard deviation.
void take_lognormal_factors(double sigma, std::span<double> numbers);

}  // namespace ceifa::simd
