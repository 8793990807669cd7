#pragma once

#include <array>

/// exp(x) as 2^k (1 + rest), after the reduction of Cody and Waite (1980):
///
///     k = round(x / log 2),    r = x - k log 2,    rest = r + r^2 polynomial(r).
///
/// It is good to a unit or two in the last place, and several times as fast as Highway's own, which also covers
/// overflow and underflow. The interpreter and machine code take the same steps with these numbers.
namespace ceifa::simd::exp_series {

/// Beyond this magnitude of x, 2^k is not a normal number and the result is wrong.
inline constexpr double reach = 708;
/// A sum this large has no fraction, so it rounds k, and its last bits are k.
inline constexpr double rounder = 0x1.8p52;
/// The first part of log 2 is so short that its product with k is exact.
inline constexpr double log_two_high = 0x1.62e42feep-1, log_two_low = 0x1.a39ef35793c76p-33;
/// They interpolate (exp(r) - 1 - r) / r^2 at Chebyshev's nodes for |r| < log(2) / 2, and leave an error of 4e-17.
inline constexpr std::array coefficients{0.5000000000000001,     0.16666666666666669,    0.04166666666662413,
                                         0.008333333333330062,   0.0013888888917213717,  0.00019841269863053618,
                                         2.4801521295954376e-05, 2.7557268459997064e-06, 2.7620088445409746e-07,
                                         2.510038549551032e-08};

}  // namespace ceifa::simd::exp_series
