// Vectors of numbers, and their exponential. Highway includes this once for each instruction set, so its guard toggles.
#if defined(CEIFA_SIMD_VECTORS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CEIFA_SIMD_VECTORS_INL
#undef CEIFA_SIMD_VECTORS_INL
#else
#define CEIFA_SIMD_VECTORS_INL
#endif

#include <hwy/highway.h>

#include <array>
#include <numbers>

#include "simd/exponential.hpp"

static_assert((HWY_TARGETS & ~(HWY_AVX3 | HWY_AVX2 | HWY_STATIC_TARGET)) == 0,
              "Highway would compile a target that CEIFA_WIDEST never chooses. Disable it in simd/dispatch.hpp");

HWY_BEFORE_NAMESPACE();
namespace ceifa::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
using Vector = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;
inline constexpr Tag tag;
inline constexpr std::size_t width = hn::MaxLanes(tag);

HWY_INLINE Vector all(double value) { return hn::Set(tag, value); }

/// With the constant first. Horner's rule runs on the even and the odd powers apart, which halves its latency.
template <std::size_t count>
HWY_INLINE Vector polynomial(const std::array<double, count>& coefficients, Vector x) {
  static_assert(count % 2 == 0);
  const Vector square = hn::Mul(x, x);
  Vector even = all(coefficients[count - 2]);
  Vector odd = all(coefficients[count - 1]);
#pragma GCC unroll 8
  for (std::size_t k = count - 2; k > 0; k -= 2) {
    even = hn::MulAdd(even, square, all(coefficients[k - 2]));
    odd = hn::MulAdd(odd, square, all(coefficients[k - 1]));
  }
  return hn::MulAdd(odd, x, even);
}

/// See exponential.hpp.
struct Exponential {
  HWY_INLINE explicit Exponential(Vector x) {
    using namespace exp_series;
    const Vector rounded = hn::MulAdd(x, all(std::numbers::log2e), all(rounder));
    const Vector k = hn::Sub(rounded, all(rounder));
    const Vector r = hn::NegMulAdd(k, all(log_two_low), hn::NegMulAdd(k, all(log_two_high), x));
    exponent = hn::ShiftLeft<52>(hn::BitCast(bits, rounded));
    rest = hn::MulAdd(hn::Mul(r, r), polynomial(coefficients, r), r);
  }

  HWY_INLINE Vector value() const { return scaled(hn::Add(rest, all(1))); }
  HWY_INLINE Vector less_one() const { return hn::MulAdd(scaled(all(1)), rest, hn::Sub(scaled(all(1)), all(1))); }
  /// x 2^k.
  HWY_INLINE Vector scaled(Vector x) const { return hn::BitCast(tag, hn::Add(hn::BitCast(bits, x), exponent)); }

  static constexpr hn::RebindToUnsigned<Tag> bits{};
  hn::Vec<hn::RebindToUnsigned<Tag>> exponent;
  Vector rest;
};

}  // namespace ceifa::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
