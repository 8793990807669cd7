#pragma once
// Functions of many numbers at once, in the widest instructions that the processor has.

#include <span>

namespace ceifa::simd {

/// The count of the numbers of the next two functions must be a multiple of this.
inline constexpr std::size_t widest_vector = 8;
/// They are taken so many at a time.
inline constexpr std::size_t block_size = 64;

/// From chances strictly between 0 and 1.
void take_normal_quantiles(std::span<double> numbers);
/// From standard normal deviates to factors of mean 1, whose logarithms have this standard deviation.
void take_lognormal_factors(double sigma, std::span<double> numbers);

}  // namespace ceifa::simd
