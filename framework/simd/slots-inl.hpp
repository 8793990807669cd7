// The lanes of a slot as vectors. Highway includes this once for each instruction set, so its guard toggles.
#if defined(CEIFA_BATCH_SLOTS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef CEIFA_BATCH_SLOTS_INL
#undef CEIFA_BATCH_SLOTS_INL
#else
#define CEIFA_BATCH_SLOTS_INL
#endif

#include <hwy/highway.h>

#include <limits>

#include "simd/lanes.hpp"
#include "simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ceifa::batch::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;
namespace exp_series = simd::exp_series;
inline constexpr double largest = std::numeric_limits<double>::max();

HWY_INLINE Vector load(const Slot* slot, std::size_t at) { return hn::Load(tag, slot->lane.data() + at); }
HWY_INLINE void store(Vector value, Slot* slot, std::size_t at) { hn::Store(value, tag, slot->lane.data() + at); }

HWY_INLINE LaneSet lanes_of(Mask mask, std::size_t at) {
  std::array<std::uint8_t, 8> bits{};
  hn::StoreMaskBits(tag, mask, bits.data());
  return LaneSet{bits[0]} << at;
}

HWY_INLINE auto within(Vector x, double low, double high) { return hn::And(hn::Ge(x, all(low)), hn::Le(x, all(high))); }

HWY_INLINE Vector only_within(Vector x, double low, double high, Vector result) {
  return hn::IfThenElse(within(x, low, high), result, hn::NaN(tag));
}

}  // namespace ceifa::batch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
