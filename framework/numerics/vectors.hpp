#pragma once

#include <complex>

#include "expr/graph.hpp"

namespace ceifa {

using Complex = std::complex<double>;
using Complexes = std::vector<Complex>;
using Indices = std::vector<std::size_t>;

inline Numbers copy_of(View values) { return {values.begin(), values.end()}; }
/// 0, 1, 2 and so on.
Indices first_indices(std::size_t count);
Numbers real_parts(const Complexes& values);

/// Of vectors of one length.
Numbers operator+(View a, View b);
Numbers operator-(View a, View b);
Numbers operator*(double factor, View x);
/// a + factor * b, in the entries that both have. The others of `a` are kept, as a parameter after the states is.
Numbers add_scaled(View a, double factor, View b);
/// Over the entries of `a`.
double dot(View a, View b);
bool all_finite(View values);
/// The maximum norm. It passes over NaN.
double largest_magnitude(View values);

// These measure the entries that have a scale, each in units of it.
/// The maximum norm of a - b; infinite if either holds a NaN.
double scaled_distance(View a, View b, View scales);
double scaled_norm(View x, View scales);
double scaled_dot(View a, View b, View scales);
double scaled_length(View x, View scales);

inline Numbers entries_at(const Indices& places, View all) {
  Numbers some;
  for (const std::size_t place : places) some.push_back(all[place]);
  return some;
}

}  // namespace ceifa
