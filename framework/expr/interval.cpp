#include "expr/interval.hpp"

#include <numbers>

#include "expr/compute.hpp"

namespace ceifa {
namespace {

/// Two units in the last place, which covers one rounding and the error of the C library's elementary functions.
constexpr double rounding = 2 * std::numeric_limits<double>::epsilon();
constexpr double tiniest = std::numeric_limits<double>::min();
constexpr double largest = std::numeric_limits<double>::max();

double down(double x) { return x == infinity ? largest : x - std::abs(x) * rounding; }
double up(double x) { return -down(-x); }
Interval outward(double low, double high) { return {down(low), up(high)}; }

/// A product or quotient of bounds. Zero times an unbounded end is zero, and an underflow keeps its sign.
inline Interval scaled(double a, double b, double result) {
  if (a == 0 || b == 0) return std::signbit(a) == std::signbit(b) ? 0.0 : -0.0;
  if (std::abs(result) >= tiniest) return outward(result, result);
  return (a < 0) == (b < 0) ? Interval(0, tiniest) : Interval(-tiniest, 0);
}

Interval times(double a, double b) { return scaled(a, b, a * b); }

inline Interval reciprocal(Interval a) {
  if (a.low < 0 && a.high > 0) return Interval::everything();
  // An exact zero has a sign, as in plain arithmetic. So x / 0 is no root of anything that it is added to.
  if (a.low == 0 && a.high == 0) {
    const bool is_positive = !std::signbit(a.low) && !std::signbit(a.high);
    return is_positive ? Interval(largest, infinity) : Interval::everything();
  }
  const auto of_positive = [](Interval b) {
    return Interval(std::max(0.0, down(1 / b.high) - tiniest), b.low == 0 ? infinity : up(1 / b.low) + tiniest);
  };
  return a.high <= 0 ? -of_positive(-a) : of_positive(a);
}

Interval magnitudes(Interval a) {
  return {a.contains(0) ? 0 : std::min(std::abs(a.low), std::abs(a.high)), a.magnitude()};
}
/// Adding 0 makes a negative zero positive, whose odd negative powers would have the wrong sign.
Interval nonnegative_part(Interval a) { return intersection({a.low + 0.0, a.high + 0.0}, {0, infinity}); }
Interval logarithm(Interval a) { return outward(std::log(nonnegative_part(a).low), std::log(a.high)); }
Interval exponential(Interval a) { return {down(std::exp(a.low)), up(std::exp(a.high)) + tiniest}; }
Interval root(Interval a) { return outward(std::sqrt(nonnegative_part(a).low), std::sqrt(a.high)); }

Interval power(Interval base, Interval exponent) {
  const auto of_positive = [&](Interval a) {
    if (a.empty()) return a;
    const auto powers_of = [&](double x) {
      const Interval first = hull(Interval::nothing(), std::pow(x, exponent.low));
      return exponent.is_point() ? first : hull(first, std::pow(x, exponent.high));
    };
    const Interval result = a.is_point() ? powers_of(a.low) : hull(powers_of(a.low), powers_of(a.high));
    return Interval(down(result.low), up(result.high) + (a.high > 0 ? tiniest : 0));
  };
  const Interval positive = of_positive(nonnegative_part(base));
  const double whole = std::ceil(exponent.low);
  if (base.low >= 0 || whole > exponent.high) return positive;
  // A negative base has powers only for whole exponents.
  const Interval mirrored = of_positive(nonnegative_part(-base));
  if (whole + 1 <= exponent.high) return hull(positive, hull(mirrored, -mirrored));
  return hull(positive, std::fmod(whole, 2) == 0 ? mirrored : -mirrored);
}

/// Encloses a sine or cosine, which peaks at `crest` turns past each whole turn.
Interval wave(Interval a, double at_low, double at_high, double crest) {
  const Interval turns = a / outward(2 * std::numbers::pi, 2 * std::numbers::pi);
  if (!(turns.width() < 1)) return {-1, 1};
  const auto passes = [&](double phase) { return std::floor(up(turns.high - phase)) >= down(turns.low - phase); };
  return {passes(crest + 0.5) ? -1 : std::max(-1.0, down(std::min(at_low, at_high))),
          passes(crest) ? 1 : std::min(1.0, up(std::max(at_low, at_high)))};
}

Interval truth(bool always, bool never) { return {always ? 1.0 : 0.0, never ? 0.0 : 1.0}; }

Interval season_of(Interval time, Interval length, Interval period) {
  const Interval turns = time / period + season_rounding;
  const Interval share = length / period;
  if (std::floor(turns.low) != std::floor(turns.high)) return truth(share.low >= 1, share.high <= 0);
  const Interval phase = turns - std::floor(turns.low);
  return truth(phase.high < share.low, phase.low >= share.high);
}

Interval floor_of(Interval x) { return {std::floor(x.low + season_rounding), std::floor(x.high + season_rounding)}; }

Interval mod_of(Interval x, Interval modulus) {
  const Interval whole_range = hull(0, modulus);
  const Interval turns = floor_of(x / modulus);
  if (!turns.is_point()) return whole_range;
  const Interval remainder = intersection(x - modulus * turns, whole_range);
  return remainder.empty() ? 0 : remainder;
}

Interval lookup_of(const Steps& steps, Interval x) {
  Interval result = Interval::nothing();
  auto i = static_cast<std::size_t>(std::ranges::upper_bound(steps.breaks, x.low) - steps.breaks.begin());
  for (; i < steps.values.size() && (i == 0 || steps.breaks[i - 1] <= x.high); ++i)
    result = hull(result, steps.values[i]);
  return result;
}

Interval domain_of(Special function) {
  if (function == Special::asin || function == Special::acos) return {-1, 1};
  return function >= Special::log10 ? Interval(tiniest, infinity) : Interval::everything();
}

/// Whether the cosine may be 0 in it.
bool passes_a_pole(Interval a) { return wave(a, std::cos(a.low), std::cos(a.high), 0).contains(0); }

/// Each is monotone, but for the poles of tan and the least values of cosh and lgamma.
Interval special_over(Special function, Interval a) {
  constexpr double least_lgamma_at = 1.4616321449683623;
  constexpr double library_error = 1e-14;  // Relative. At the zeros of lgamma and digamma it is absolute.
  if (function == Special::tan && passes_a_pole(a)) return Interval::everything();
  const bool reaches_zero = function >= Special::log10 && a.low <= 0 && a.high >= 0;
  a = intersection(a, domain_of(function));
  if (a.empty()) return reaches_zero ? Interval::everything() : a;

  Interval values = hull(value_of(function, a.low), value_of(function, a.high));
  if (function == Special::cosh && a.contains(0)) values.low = 1;
  if (function == Special::lgamma && a.contains(least_lgamma_at)) values.low = value_of(function, least_lgamma_at);
  if (reaches_zero) values = hull(values, std::copysign(infinity, value_of(function, tiniest)));
  const double floor = function >= Special::lgamma ? library_error : 0;
  const auto lowered = [&](double x) {
    return std::min(x, largest) - std::abs(std::min(x, largest)) * library_error - floor;
  };
  return {lowered(values.low), -lowered(-values.high)};
}

Interval apply(const Instruction& step, Interval a, Interval b, Interval c) {
  if (step.op == Op::where && !a.empty()) {
    if (a.low > 0) return b;
    return a.high <= 0 ? c : hull(b, c);
  }
  if (a.empty() || b.empty() || c.empty()) return Interval::nothing();
  switch (step.op) {
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return step.a == step.b ? magnitudes(a) * magnitudes(a) : a * b;
    case Op::divide: return a / b;
    case Op::power: return power(a, b);
    case Op::minimum: return {std::min(a.low, b.low), std::min(a.high, b.high)};
    case Op::maximum: return {std::max(a.low, b.low), std::max(a.high, b.high)};
    case Op::less: return truth(a.high < b.low, a.low >= b.high);
    case Op::less_equal: return truth(a.high <= b.low, a.low > b.high);
    case Op::negate: return -a;
    case Op::exp: return exponential(a);
    case Op::expm1: return outward(std::expm1(a.low), std::expm1(a.high));
    case Op::log: return logarithm(a);
    case Op::sqrt: return root(a);
    case Op::sin: return wave(a, std::sin(a.low), std::sin(a.high), 0.25);
    case Op::cos: return wave(a, std::cos(a.low), std::cos(a.high), 0);
    case Op::tanh: return outward(down(std::tanh(a.low)), up(std::tanh(a.high)));
    case Op::special: return special_over(function_of(*step.node), a);
    case Op::floor: return floor_of(a);
    case Op::mod: return mod_of(a, b);
    case Op::season: return season_of(a, b, c);
    case Op::lookup: return lookup_of(*step.node->steps, a);
    default:
      return a.is_point() && b.is_point() && c.is_point() ? ceifa::apply(step, a.low, b.low, c.low)
                                                          : Interval::everything();
  }
}

bool defined_on(const Instruction& step, Interval a, Interval b) {
  switch (step.op) {
    case Op::divide:
    case Op::mod: return !b.contains(0);
    case Op::log: return a.low > 0;
    case Op::sqrt: return a.low >= 0;
    case Op::special: {
      const Special function = function_of(*step.node);
      const Interval domain = domain_of(function);
      return domain.contains(a.low) && domain.contains(a.high) && !(function == Special::tan && passes_a_pole(a));
    }
    case Op::power: return a.low > 0 || (b.low >= 0 && (a.low == 0 || (b.is_point() && b.low == std::floor(b.low))));
    default: return true;
  }
}

/// The values of x for which x * factor can lie in `result`.
Interval cofactor(Interval result, Interval factor) {
  return result.contains(0) && factor.contains(0) ? Interval::everything() : result / factor;
}

/// Shrinks the operands of one instruction to those that can give `result`.
void narrow_operands(const Instruction& step, Interval result, Interval& a, Interval& b) {
  const auto keep = [](Interval& x, Interval allowed) { x = intersection(x, allowed); };
  switch (step.op) {
    case Op::add: keep(a, result - b); return keep(b, result - a);
    case Op::subtract: keep(a, result + b); return keep(b, a - result);
    case Op::multiply:
      if (step.a == step.b) return keep(a, hull(intersection(a, root(result)), intersection(a, -root(result))));
      keep(a, cofactor(result, b));
      return keep(b, cofactor(result, a));
    case Op::divide:
      if (b.contains(0)) return;
      keep(a, result * b);
      return keep(b, cofactor(a, result));
    case Op::negate: return keep(a, -result);
    case Op::exp: return keep(a, logarithm(result + Interval(-tiniest, tiniest)));
    case Op::log: return keep(a, exponential(result));
    case Op::sqrt: return keep(a, result * result);
    default: return;
  }
}

}  // namespace

Interval operator+(Interval a, Interval b) {
  // Adding an exact zero is exact; keeping it so lets a bound of zero decide a sign.
  const auto lower = [](double x, double y) { return x == 0 || y == 0 ? x + y : down(x + y); };
  return {lower(a.low, b.low), -lower(-a.high, -b.high)};
}

Interval operator-(Interval a, Interval b) { return a + -b; }

Interval operator*(Interval a, Interval b) {
  if (a.empty() || b.empty()) return Interval::nothing();
  if (a.low >= 0 && b.low >= 0) return {times(a.low, b.low).low, times(a.high, b.high).high};
  return hull(hull(times(a.low, b.low), times(a.low, b.high)), hull(times(a.high, b.low), times(a.high, b.high)));
}

Interval operator/(Interval a, Interval b) {
  if (a.empty() || b.empty()) return Interval::nothing();
  return a.contains(0) && b.contains(0) && (a.is_point() || b.is_point()) ? Interval::everything() : a * reciprocal(b);
}

IntervalEvaluator::IntervalEvaluator(const Tape& tape, std::span<const Interval> fixed)
    : tape_(tape), slots_(tape.slot_count()), outputs_(tape.outputs().size()) {
  std::ranges::copy(fixed.first(tape.fixed_count()), slots_.data());
  std::ranges::copy(tape.constants(), slots_.data() + tape.fixed_count() + tape.varying_count());
  execute(tape.setup());
}

IntervalEvaluator::IntervalEvaluator(const Tape& tape, std::span<const double> fixed)
    : tape_(tape), slots_(tape.slot_count()), outputs_(tape.outputs().size()) {
  // Terms of the parameters alone are the numbers that every other analysis computes for them.
  std::ranges::copy(fixed.first(tape.fixed_count()), slots_.data());
  std::ranges::copy(tape.constants(), slots_.data() + tape.fixed_count() + tape.varying_count());
  for (const Instruction& step : tape.setup()) {
    slots_[step.out] = ceifa::apply(step, slots_[step.a].low, slots_[step.b].low, slots_[step.c].low);
  }
}

Interval enclosure(const Instruction& step, Interval a, Interval b, Interval c) { return apply(step, a, b, c); }

void IntervalEvaluator::execute(const std::vector<Instruction>& instructions) {
  for (const Instruction& step : instructions) {
    defined_ = defined_ && defined_on(step, slots_[step.a], slots_[step.b]);
    slots_[step.out] = apply(step, slots_[step.a], slots_[step.b], slots_[step.c]);
  }
}

const std::vector<Interval>& IntervalEvaluator::operator()(std::span<const Interval> varying) {
  std::ranges::copy(varying.first(tape_.varying_count()), slots_.data() + tape_.fixed_count());
  defined_ = true;
  execute(tape_.body());
  for (std::size_t i = 0; i < outputs_.size(); ++i) outputs_[i] = slots_[tape_.outputs()[i]];
  return outputs_;
}

bool IntervalEvaluator::narrow(std::span<const Interval> wanted, std::span<Interval> varying) {
  narrowed_ = slots_;
  // Only terms that an output needs at every point may narrow anything: the branches of a `where` do not.
  std::vector<bool> needed(slots_.size());
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    Interval& output = narrowed_[tape_.outputs()[i]];
    output = intersection(output, wanted[i]);
    needed[tape_.outputs()[i]] = true;
    if (output.empty()) return false;
  }
  for (auto step = tape_.body().rbegin(); step != tape_.body().rend(); ++step) {
    if (!needed[step->out] || step->op == Op::where) continue;
    narrow_operands(*step, narrowed_[step->out], narrowed_[step->a], narrowed_[step->b]);
    if (narrowed_[step->a].empty() || narrowed_[step->b].empty()) return false;
    needed[step->a] = true;
    needed[step->b] = true;
  }
  std::ranges::copy(std::span(narrowed_).subspan(tape_.fixed_count(), tape_.varying_count()), varying.begin());
  return true;
}

}  // namespace ceifa
