#pragma once
// The choice of an instruction set. Highway's own needs its library, which spends milliseconds on a timer as it loads.
// Include this before any header of Highway, as it also says which of Highway's targets to compile.

#include <type_traits>

#include "native/instructions.hpp"

#ifdef __x86_64__
// AVX3 (AVX-512), AVX2 and the baseline. A better target has a lower bit, so `HWY_AVX3 - 1` is every extension of AVX3
// in any version of Highway.
#define HWY_DISABLED_TARGETS ((HWY_AVX3 - 1) | HWY_SSE4 | HWY_SSSE3)
#else
// Only the baseline, which on arm64 is NEON. A vector of SVE has no size that the compiler knows, so it cannot be a
// member of a class.
#define HWY_COMPILE_ONLY_STATIC
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE_256 | HWY_SVE2 | HWY_SVE2_128)
#endif
#define HWY_IS_DEBUG_BUILD 0

namespace ceifa::simd {

/// Of the versions of a function. Those that were not compiled are null.
template <class Function>
Function widest_of(std::type_identity_t<Function> avx512, std::type_identity_t<Function> avx2, Function baseline) {
  using native::Instructions;
  static const Instructions allowed = native::widest_instructions();
  if (allowed == Instructions::avx512 && avx512 != nullptr) return avx512;
  return allowed != Instructions::baseline && avx2 != nullptr ? avx2 : baseline;
}

}  // namespace ceifa::simd

/// The version to call, of a function that Highway has compiled for each instruction set.
#define CEIFA_WIDEST(name) \
  ::ceifa::simd::widest_of(HWY_CHOOSE_AVX3(name), HWY_CHOOSE_AVX2(name), &HWY_STATIC_DISPATCH(name))
#define CEIFA_UP_TO_AVX2(name) ::ceifa::simd::widest_of(nullptr, HWY_CHOOSE_AVX2(name), &HWY_STATIC_DISPATCH(name))
