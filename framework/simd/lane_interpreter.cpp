// The interpreter of steps on lanes.
#include <cmath>

#include "simd/dispatch.hpp"
#include "simd/lanes.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/lane_interpreter.cpp"
#include <hwy/foreach_target.h>  // Before any other header of Highway.
//
#include <hwy/contrib/math/math-inl.h>

#include "simd/slots-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ceifa::batch::HWY_NAMESPACE {
namespace {

/// Here and below, `count` is how many lanes are computed: those of one vector, or a multiple of 16.
template <class Formula>
HWY_INLINE void each(std::size_t count, const Step& step, Formula formula) {
  const Slot* a = step.a;
  const Slot* b = step.b;
  const Slot* c = step.c;
  Slot* out = step.out;
#pragma GCC unroll 4
  for (std::size_t at = 0; at < count; at += width) store(formula(load(a, at), load(b, at), load(c, at)), out, at);
}

inline void compute_lane(const Step& step, std::size_t lane) {
  step.out->lane[lane] = apply(step.source, step.a->lane[lane], step.b->lane[lane], step.c->lane[lane]);
}

/// Outside their ranges Highway's functions return plausible wrong numbers. The formula gives NaN there instead, and
/// those lanes are computed one by one.
template <class Formula>
HWY_INLINE void each_in_range(std::size_t count, const Step& step, Formula formula) {
  auto missed = hn::FirstN(tag, 0);
  each(count, step, [&](Vector a, Vector b, Vector c) HWY_ATTR {
    const Vector result = formula(a, b, c);
    missed = hn::Or(missed, hn::IsNaN(result));
    return result;
  });
  if (hn::AllFalse(tag, missed)) return;
  for (std::size_t lane = 0; lane < count; ++lane) {
    if (std::isnan(step.out->lane[lane])) compute_lane(step, lane);
  }
}

/// The commonest function has the cheapest test of its range.
template <bool wants_exp, bool wants_expm1>
HWY_NOINLINE void take_exponentials(std::size_t count, const Slot* argument, Slot* exp, Slot* expm1) {
  Mask is_in_range = hn::FirstN(tag, width);
  for (std::size_t at = 0; at < count; at += width) {
    const Vector x = load(argument, at);
    is_in_range = hn::And(is_in_range, hn::Le(hn::Abs(x), all(exp_series::reach)));
    const Exponential power(x);
    if constexpr (wants_exp) store(power.value(), exp, at);
    if constexpr (wants_expm1) store(power.less_one(), expm1, at);
  }
  if (hn::AllTrue(tag, is_in_range)) return;
  for (std::size_t lane = 0; lane < count; ++lane) {
    const double x = argument->lane[lane];
    if (std::abs(x) <= exp_series::reach) continue;
    if constexpr (wants_exp) exp->lane[lane] = std::exp(x);
    if constexpr (wants_expm1) expm1->lane[lane] = std::expm1(x);
  }
}

HWY_INLINE Vector exp_of(Vector x) {
  return only_within(x, -exp_series::reach, exp_series::reach, Exponential(x).value());
}
HWY_INLINE Vector log_of(Vector x) {
  return only_within(x, std::numeric_limits<double>::min(), largest, hn::Log(tag, x));
}
HWY_INLINE Vector truth(Vector a, Vector b, hn::Mask<Tag> holds) {
  return hn::IfThenElse(hn::Or(hn::IsNaN(a), hn::IsNaN(b)), hn::NaN(tag), hn::IfThenElseZero(holds, all(1)));
}

HWY_INLINE bool is_needed(std::size_t count, const Step& step) {
  if (step.condition == nullptr) return true;
  for (std::size_t at = 0; at < count; at += width) {
    const Mask is_zero = hn::Eq(load(step.condition, at), all(0));
    if (step.is_for_zero ? !hn::AllFalse(tag, is_zero) : !hn::AllTrue(tag, is_zero)) return true;
  }
  return false;
}

HWY_NOINLINE void execute_function(std::size_t count, const Step& step) {
  constexpr double trigonometry = 39000;
  // What follows is computed all the same, so it gets a number that is quick and safe to compute on.
  if (!is_needed(count, step)) return each(count, step, [](Vector, Vector, Vector) HWY_ATTR { return all(1); });
  switch (step.source.op) {
    case Op::exp: return take_exponentials<true, false>(count, step.a, step.out, nullptr);
    case Op::expm1: return take_exponentials<false, true>(count, step.a, nullptr, step.out);
    case Op::log: return each_in_range(count, step, [](Vector x, Vector, Vector) HWY_ATTR { return log_of(x); });
    case Op::power:
      // A whole power is left to the scalar code, which makes 2^3 exactly 8.
      return each_in_range(count, step, [](Vector x, Vector y, Vector) HWY_ATTR {
        return hn::IfThenElse(hn::Eq(y, hn::Round(y)), hn::NaN(tag), exp_of(hn::Mul(y, log_of(x))));
      });
    case Op::sin:
      return each_in_range(count, step, [](Vector x, Vector, Vector) HWY_ATTR {
        return only_within(x, -trigonometry, trigonometry, hn::Sin(tag, x));
      });
    case Op::cos:
      return each_in_range(count, step, [](Vector x, Vector, Vector) HWY_ATTR {
        return only_within(x, -trigonometry, trigonometry, hn::Cos(tag, x));
      });
    case Op::tanh:
      return each_in_range(count, step, [](Vector x, Vector, Vector) HWY_ATTR {
        return only_within(x, -largest, largest, hn::Tanh(tag, x));
      });
    default:
      for (std::size_t lane = 0; lane < count; ++lane) compute_lane(step, lane);
  }
}

HWY_INLINE void execute_primitive(std::size_t count, const Step& step) {
  switch (step.source.op) {
    case Op::add: return each(count, step, [](Vector a, Vector b, Vector) HWY_ATTR { return hn::Add(a, b); });
    case Op::subtract: return each(count, step, [](Vector a, Vector b, Vector) HWY_ATTR { return hn::Sub(a, b); });
    case Op::multiply: return each(count, step, [](Vector a, Vector b, Vector) HWY_ATTR { return hn::Mul(a, b); });
    case Op::divide: return each(count, step, [](Vector a, Vector b, Vector) HWY_ATTR { return hn::Div(a, b); });
    case Op::negate: return each(count, step, [](Vector a, Vector, Vector) HWY_ATTR { return hn::Neg(a); });
    case Op::sqrt: return each(count, step, [](Vector a, Vector, Vector) HWY_ATTR { return hn::Sqrt(a); });
    case Op::minimum:
      return each(count, step, [](Vector a, Vector b, Vector) HWY_ATTR {
        return hn::IfThenElse(hn::Or(hn::Lt(a, b), hn::IsNaN(a)), a, b);
      });
    case Op::maximum:
      return each(count, step, [](Vector a, Vector b, Vector) HWY_ATTR {
        return hn::IfThenElse(hn::Or(hn::Gt(a, b), hn::IsNaN(a)), a, b);
      });
    case Op::less:
      return each(count, step, [](Vector a, Vector b, Vector) HWY_ATTR { return truth(a, b, hn::Lt(a, b)); });
    case Op::less_equal:
      return each(count, step, [](Vector a, Vector b, Vector) HWY_ATTR { return truth(a, b, hn::Le(a, b)); });
    case Op::where:
      return each(count, step, [](Vector a, Vector b, Vector c) HWY_ATTR {
        return hn::IfThenElse(hn::IsNaN(a), a, hn::IfThenElse(hn::Eq(a, all(0)), c, b));
      });
    default: return execute_function(count, step);
  }
}

/// The sums of so many vectors stay in registers while the terms go by.
template <std::size_t together>
HWY_INLINE void take_weighted_sum(std::size_t count, const Step& step) {
  for (std::size_t at = 0; at < count; at += together * width) {
    Vector sums[together];  // The constructor of a std::array is not compiled for NEON, so it cannot make vectors.
#pragma GCC unroll 8
    for (std::size_t k = 0; k < together; ++k)
      sums[k] = hn::Mul(all(step.terms[0].weight), load(step.terms[0].slot, at + k * width));
    for (const Term& term : std::span(step.terms).subspan(1)) {
#pragma GCC unroll 8
      for (std::size_t k = 0; k < together; ++k)
        sums[k] = hn::MulAdd(all(term.weight), load(term.slot, at + k * width), sums[k]);
    }
#pragma GCC unroll 8
    for (std::size_t k = 0; k < together; ++k) store(sums[k], step.out, at + k * width);
  }
}

HWY_INLINE bool is_within_reach(std::size_t count, const Slot* magnitudes) {
  Mask is_in_range = hn::FirstN(tag, width);
#pragma GCC unroll 4
  for (std::size_t at = 0; at < count; at += width)
    is_in_range = hn::And(is_in_range, hn::Le(load(magnitudes, at), all(exp_series::reach)));
  return hn::AllTrue(tag, is_in_range);
}

bool interpret_in_vectors(const Listing& listing, std::size_t count) {
  for (const Step& step : listing) {
    switch (step.fused) {
      case Fused::none: execute_primitive(count, step); break;
      case Fused::lane_by_lane:
        for (std::size_t lane = 0; lane < count; ++lane) compute_lane(step, lane);
        break;
      case Fused::exponentials: take_exponentials<true, true>(count, step.a, step.out, step.less_one); break;
      case Fused::machine_code:
        step.function(nullptr);
        if (step.a != nullptr && !is_within_reach(count, step.a)) return false;
        break;
      case Fused::weighted_sum:
        count == width ? take_weighted_sum<1>(count, step) : take_weighted_sum<16 / width>(count, step);
        break;
      case Fused::power_by_logarithm:
        each_in_range(count, step, [](Vector, Vector y, Vector log_x) HWY_ATTR { return exp_of(hn::Mul(y, log_x)); });
        break;
      case Fused::copy: each(count, step, [](Vector a, Vector, Vector) HWY_ATTR { return a; }); break;
      case Fused::product:
        each(count, step, [](Vector a, Vector b, Vector c) HWY_ATTR { return hn::Mul(hn::Mul(a, b), c); });
        break;
      case Fused::multiply_add:
        each(count, step, [](Vector a, Vector b, Vector c) HWY_ATTR { return hn::MulAdd(a, b, c); });
        break;
      case Fused::multiply_subtract:
        each(count, step, [](Vector a, Vector b, Vector c) HWY_ATTR { return hn::MulSub(a, b, c); });
        break;
      case Fused::subtract_product:
        each(count, step, [](Vector a, Vector b, Vector c) HWY_ATTR { return hn::NegMulAdd(a, b, c); });
        break;
    }
  }
  return true;
}

}  // namespace
}  // namespace ceifa::batch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ceifa::batch {

bool interpret(const Listing& listing, std::size_t lanes) {
  static const auto for_few = CEIFA_UP_TO_AVX2(interpret_in_vectors);
  static const auto for_many = CEIFA_WIDEST(interpret_in_vectors);
  return (lanes <= lanes_of_avx2 ? for_few : for_many)(listing, lanes);
}

}  // namespace ceifa::batch
#endif
