#include "simd/in_bulk.hpp"

#include <cmath>

#include "numerics/roots.hpp"
#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/in_bulk.cpp"
#include <hwy/foreach_target.h>  // Before any other header of Highway.
//
#include <hwy/contrib/math/math-inl.h>

#include "simd/vectors-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ceifa::simd::HWY_NAMESPACE {
namespace {

using WordTag = hn::RebindToUnsigned<Tag>;
using Words = hn::Vec<WordTag>;

HWY_INLINE Words words(std::uint64_t word) { return hn::Set(WordTag(), word); }

/// Of the low halves of the words.
HWY_INLINE Words half_product(Words a, Words b) {
#if HWY_TARGET == HWY_SCALAR
  return words(std::uint64_t{static_cast<std::uint32_t>(hn::GetLane(a))} * static_cast<std::uint32_t>(hn::GetLane(b)));
#else
  const hn::Repartition<std::uint32_t, Tag> halves;
  return hn::MulEven(hn::BitCast(halves, a), hn::BitCast(halves, b));
#endif
}

/// The 128 bits of a product, by long multiplication of halves.
struct WideProduct {
  HWY_INLINE WideProduct(Words a, std::uint64_t factor) {
    const Words low_half = words(0xffffffff);
    const Words a_high = hn::ShiftRight<32>(a);
    const Words lowest = half_product(a, words(factor));
    const Words first_middle = hn::Add(half_product(a_high, words(factor)), hn::ShiftRight<32>(lowest));
    const Words middle = hn::Add(half_product(a, words(factor >> 32)), hn::And(first_middle, low_half));
    const Words carried = hn::Add(hn::ShiftRight<32>(first_middle), hn::ShiftRight<32>(middle));
    high = hn::Add(half_product(a_high, words(factor >> 32)), carried);
    low = hn::OrAnd(hn::ShiftLeft<32>(middle), lowest, low_half);
  }

  Words high, low;
};

/// Philox4x64-10 of Salmon, Moraes, Dror and Shaw (2011), with a counter in each lane. Random123 has it for one.
void philox_uniforms(const PhiloxInput& first, std::span<double> numbers) {
  constexpr std::array<std::uint64_t, 2> factors{0xD2E7470EE14C6C93, 0xCA5A826395121157};
  constexpr std::array<std::uint64_t, 2> key_steps{0x9E3779B97F4A7C15, 0xBB67AE8584CAA73B};
  constexpr std::uint64_t rounds = 10;
  const PhiloxInput input = first;
  for (std::size_t at = 0; at < numbers.size(); at += width) {
    Words x0 = words(input.sample);
    Words x1 = words(input.stream);
    Words x2 = hn::Add(words(input.count + at), hn::Iota(WordTag(), 0));
    Words x3 = words(0);
#pragma GCC unroll 10
    for (std::uint64_t round = 0; round < rounds; ++round) {
      const WideProduct of_first(x0, factors[0]);
      const WideProduct of_third(x2, factors[1]);
      x0 = hn::Xor(hn::Xor(x1, words(input.seed + round * key_steps[0])), of_third.high);
      x1 = of_third.low;
      x2 = hn::Xor(hn::Xor(x3, words(round * key_steps[1])), of_first.high);
      x3 = of_first.low;
    }
    // The top 52 bits are the fraction of a number between 1 and 2.
    const Vector one_more = hn::Or(hn::BitCast(tag, hn::ShiftRight<12>(x0)), all(1));
    hn::StoreU(hn::Sub(one_more, all(1 - 0x1p-53)), tag, &numbers[at]);
  }
}

// The rational approximations of Wichura (1988), algorithm AS 241, which are good to 1e-16.
constexpr double central_reach = 0.425;  ///< From a chance of one half.
constexpr double least_tail = 1.4e-11;   ///< Beyond it lies a third approximation, which is too rare to need speed.

HWY_INLINE Vector central_quantile(Vector offset) {
  static constexpr std::array above{3.387132872796366608,  133.14166789178437745, 1971.5909503065514427,
                                    13731.693765509461125, 45921.953931549871457, 67265.770927008700853,
                                    33430.575583588128105, 2509.0809287301226727};
  static constexpr std::array below{1.0,
                                    42.313330701600911252,
                                    687.1870074920579083,
                                    5394.1960214247511077,
                                    21213.794301586595867,
                                    39307.89580009271061,
                                    28729.085735721942674,
                                    5226.495278852854561};
  const Vector x = hn::NegMulAdd(offset, offset, all(0.180625));
  return hn::Div(hn::Mul(offset, polynomial(above, x)), polynomial(below, x));
}

/// The upper quantile with this chance beyond it.
HWY_INLINE Vector tail_quantile(Vector tail) {
  static constexpr std::array above{1.42343711074968357734,   4.6303378461565452959,   5.7694972214606914055,
                                    3.64784832476320460504,   1.27045825245236838258,  0.24178072517745061177,
                                    0.0227238449892691845833, 7.7454501427834140764e-4};
  static constexpr std::array below{1.0,
                                    2.05319162663775882187,
                                    1.6763848301838038494,
                                    0.68976733498510000455,
                                    0.14810397642748007459,
                                    0.0151986665636164571966,
                                    5.475938084995344946e-4,
                                    1.05075007164441684324e-9};
  const Vector x = hn::Sub(hn::Sqrt(hn::Neg(hn::Log(tag, tail))), all(1.6));
  return hn::Div(polynomial(above, x), polynomial(below, x));
}

/// One chance in seven is in a tail. Those are set aside, so that only a few vectors need a logarithm.
void normal_quantiles_of_block(std::span<double> numbers) {
  std::array<double, block_size + width> chances;  // NOLINT(cppcoreguidelines-pro-type-member-init): written first
  std::array<std::uint8_t, block_size> places;     // NOLINT(cppcoreguidelines-pro-type-member-init)
  std::size_t tails = 0;
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    chances[tails] = numbers[k];
    places[tails] = static_cast<std::uint8_t>(k);
    tails += std::abs(numbers[k] - 0.5) > central_reach ? 1 : 0;
  }
  hn::StoreU(all(least_tail), tag, &chances[tails]);

  for (std::size_t at = 0; at < numbers.size(); at += width)
    hn::StoreU(central_quantile(hn::Sub(hn::LoadU(tag, &numbers[at]), all(0.5))), tag, &numbers[at]);
  for (std::size_t at = 0; at < tails; at += width) {
    const Vector chance = hn::LoadU(tag, &chances[at]);
    const Vector size = tail_quantile(hn::Min(chance, hn::Sub(all(1), chance)));
    std::array<double, width> quantiles{};
    hn::StoreU(hn::CopySign(size, hn::Sub(chance, all(0.5))), tag, quantiles.data());
    for (std::size_t k = at; k < std::min(at + width, tails); ++k) {
      const bool is_extreme = std::abs(chances[k] - 0.5) > 0.5 - least_tail;
      numbers[places[k]] = is_extreme ? normal_quantile(chances[k]) : quantiles[k - at];
    }
  }
}

void lognormal_factors_of(double sigma, std::span<double> numbers) {
  for (std::size_t at = 0; at < numbers.size(); at += width) {
    const Vector x = hn::Mul(all(sigma), hn::Sub(hn::LoadU(tag, &numbers[at]), all(sigma / 2)));
    if (hn::AllTrue(tag, hn::Le(hn::Abs(x), all(exp_series::reach)))) {
      hn::StoreU(Exponential(x).value(), tag, &numbers[at]);
    } else {
      for (double& number : numbers.subspan(at, width)) number = std::exp(sigma * (number - sigma / 2));
    }
  }
}

}  // namespace
}  // namespace ceifa::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ceifa::simd {

void fill_uniform(const PhiloxInput& first, std::span<double> numbers) {
  CEIFA_WIDEST(philox_uniforms)(first, numbers);
}

void take_normal_quantiles(std::span<double> numbers) {
  const auto take_block = CEIFA_WIDEST(normal_quantiles_of_block);
  for (std::size_t first = 0; first < numbers.size(); first += block_size)
    take_block(numbers.subspan(first, std::min(block_size, numbers.size() - first)));
}

void take_lognormal_factors(double sigma, std::span<double> numbers) {
  CEIFA_WIDEST(lognormal_factors_of)(sigma, numbers);
}

}  // namespace ceifa::simd
#endif
