#include "kernels.hpp"

#include <ceifa/ode_integrator.hpp>
#include <cmath>
#include <utility>

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels.cpp"
#include <hwy/foreach_target.h>  // Before any other header of Highway.

#include "simd/slots-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ceifa::batch::HWY_NAMESPACE {
namespace {

using Unknown = FlowLanes::Unknown;

#include "dynamics/ode/step_rules-inl.hpp"

/// Keeps a quotient of errors that are all zero from being 0 / 0.
constexpr double least_error = 1e-300, least_squared_error = 1e-100;

HWY_INLINE Mask mask_of(LaneSet lanes, std::size_t at) {
  const std::array<std::uint8_t, 8> bits{static_cast<std::uint8_t>((lanes >> at) & first_lanes(width))};
  return hn::LoadMaskBits(tag, bits.data());
}

/// Of one vector of lanes: the sums of the squares of the two estimates of the error, each over what is allowed.
struct SquaredErrors {
  HWY_INLINE void add(const Unknown& unknown, Vector scale) {
    const Vector allowed = hn::MulAdd(tolerance, scale, all(least_error));
    const Vector weight = only_within(load(unknown.trial, at), -largest, largest, hn::Div(step, allowed));
    const Vector fine_part = hn::Mul(weight, load(unknown.fine_error, at));
    const Vector coarse_part = hn::Mul(weight, load(unknown.coarse_error, at));
    fine = hn::MulAdd(fine_part, fine_part, fine);
    coarse = hn::MulAdd(coarse_part, coarse_part, coarse);
  }

  std::size_t at;
  Vector step, tolerance, fine, coarse;
};

/// At the start of the step or at its end, whichever is greater.
HWY_INLINE Vector magnitude_of(const Unknown& unknown, std::size_t at) {
  return hn::Max(hn::Abs(load(unknown.y, at)), hn::Abs(load(unknown.trial, at)));
}

HWY_INLINE Vector scale_of(const Unknown& unknown, std::size_t at) {
  return error_scale(magnitude_of(unknown, at), load(unknown.floor, at), unknown.logarithm);
}

/// What a tangent of this state or total is a change of.
HWY_INLINE Vector size_of(const Unknown& unknown, std::size_t at) {
  if (!unknown.logarithm) return scale_of(unknown, at);
  const Vector reach = all(exp_series::reach);
  return Exponential(hn::Min(hn::Max(load(unknown.y, at), hn::Neg(reach)), reach)).value();
}

HWY_INLINE void add_errors_of_tangents(const FlowLanes& lanes, std::size_t sensitivity, SquaredErrors& errors) {
  const std::size_t at = errors.at;
  const Unknown* tangents = &lanes.unknowns[(sensitivity + 1) * lanes.base];
  Vector change = load(lanes.least_changes[sensitivity], at);
  for (std::size_t i = 0; i < lanes.base; ++i) {
    const Unknown& unknown = lanes.unknowns[i];
    const Vector relative = hn::Div(magnitude_of(tangents[i], at), size_of(unknown, at));
    const Mask has_size = hn::Gt(unknown.logarithm ? all(1) : magnitude_of(unknown, at), all(0));
    change = hn::Max(change, hn::IfThenElseZero(has_size, relative));
  }
  for (std::size_t i = 0; i < lanes.base; ++i)
    errors.add(tangents[i], tangent_scale(magnitude_of(tangents[i], at), change, size_of(lanes.unknowns[i], at)));
}

/// The square of the error of the new y, over what is allowed.
template <std::size_t count>
HWY_INLINE void estimate_errors(FlowLanes& lanes) {
  for (std::size_t at = 0; at < count; at += width) {
    const Vector step = load(&lanes.taken, at);
    SquaredErrors errors{at, step, load(&lanes.tolerance, at), all(0), all(0)};
    for (const Unknown& unknown : std::span(lanes.unknowns).first(lanes.base))
      errors.add(unknown, scale_of(unknown, at));
    for (std::size_t k = 0; k < lanes.least_changes.size(); ++k) add_errors_of_tangents(lanes, k, errors);

    const Vector fine = errors.fine;
    const Vector both = hn::MulAdd(all(dop853::coarse_weight), errors.coarse, hn::Add(fine, all(least_squared_error)));
    store(hn::Div(hn::Mul(fine, fine), hn::Mul(both, all(static_cast<double>(lanes.unknowns.size())))), &lanes.error,
          at);
    const Vector time = load(&lanes.time, at);
    const Mask arrives = hn::Ge(hn::Add(time, load(&lanes.step, at)), load(&lanes.stop, at));
    store(hn::IfThenElse(arrives, load(&lanes.stop, at), hn::Add(time, step)), &lanes.trial_time, at);
  }
}

/// The factor for the next step: 0.76 times the squared error to the power -1/16. The bits of a number are nearly its
/// logarithm, so a shift gives that power, never too small and at most 6.5% too large.
HWY_INLINE Vector step_factor(Vector squared_error) {
  constexpr double safety = 0.76;
  constexpr double least = 0.2, greatest = 6;  // The error estimate says little of a step far from this one.
  const hn::RebindToUnsigned<Tag> bits;
  constexpr std::uint64_t one = std::uint64_t{1023} << 52;
  const Vector power =
      hn::BitCast(tag, hn::Sub(hn::Set(bits, one + (one >> 4)), hn::ShiftRight<4>(hn::BitCast(bits, squared_error))));
  return hn::Min(hn::Max(hn::Mul(all(safety), power), all(least)), all(greatest));
}

/// The error estimate is now and then small by chance. The long step that follows is rejected, or makes most of the
/// error of the run. So a step is no longer than the last two estimates allow, and that saves a seventh of the work.
HWY_INLINE Vector cautious_step(Vector proposed, Vector proposed_before) {
  constexpr double least_share = 0.5;
  return hn::Max(hn::Min(proposed, proposed_before), hn::Mul(all(least_share), proposed));
}

/// The lanes in which a guard fails at the end of the step, or turns round within it near enough to have failed.
HWY_INLINE Mask guards_in_doubt(const FlowLanes& lanes, std::size_t at) {
  const Vector step = load(&lanes.taken, at);
  Mask doubt = hn::FirstN(tag, 0);
  for (const FlowLanes::Guard& guard : lanes.guards) {
    const Vector least = hn::Neg(load(guard.slack, at));
    const Vector value = load(guard.new_value, at);
    const Mask dips =
        may_dip_below(least, load(guard.value, at), value, load(guard.rate, at), load(guard.new_rate, at), step);
    doubt = hn::Or(doubt, hn::Or(hn::Lt(value, least), dips));
  }
  return doubt;
}

HWY_INLINE void conclude(FlowLanes& lanes, std::size_t at, Needs& needs) {
  const Vector error = load(&lanes.error, at);
  const Vector wanted = load(&lanes.step, at);
  const Vector time = load(&lanes.time, at);
  const Mask accurate = hn::Le(error, all(1));
  // A lane is handed over somewhat before the scalar code would call it stalled.
  constexpr double least_relative_step = 1e-13, least_step = 1e-280;
  const Mask stuck =
      hn::Or(hn::IsNaN(error), hn::Le(wanted, hn::MulAdd(all(least_relative_step), time, all(least_step))));
  const Mask is_trial = hn::Gt(load(&lanes.is_trial, at), all(0));
  const Mask care = hn::Or(hn::Or(stuck, is_trial), hn::And(accurate, guards_in_doubt(lanes, at)));
  const Mask accepted = hn::AndNot(care, accurate);
  const Mask arrived = hn::And(accepted, hn::Ge(load(&lanes.trial_time, at), load(&lanes.stop, at)));
  const auto keep = [&](Slot* old, Vector fresh)
                        HWY_ATTR { store(hn::IfThenElse(accepted, fresh, load(old, at)), old, at); };
  for (const Unknown& unknown : lanes.unknowns) {
    keep(unknown.y, load(unknown.trial, at));
    keep(unknown.floor, next_floor(load(unknown.floor, at), load(unknown.size, at)));
  }
  for (const FlowLanes::Guard& guard : lanes.guards) {
    keep(guard.value, load(guard.new_value, at));
    keep(guard.rate, load(guard.new_rate, at));
  }
  keep(&lanes.time, load(&lanes.trial_time, at));
  // A step that was cut short by a stop says nothing against the longer one.
  const Vector estimated = hn::Mul(load(&lanes.taken, at), step_factor(error));
  const Vector proposed = hn::IfThenElse(arrived, hn::Max(wanted, estimated), estimated);
  const Vector next_step = hn::IfThenElse(accepted, cautious_step(proposed, load(&lanes.proposed, at)), proposed);
  store(hn::IfThenElse(care, wanted, next_step), &lanes.step, at);
  keep(&lanes.proposed, proposed);

  const Vector attempts = hn::Add(load(&lanes.attempts, at), all(1));
  store(attempts, &lanes.attempts, at);
  const Mask review = hn::Ge(attempts, all(OdeIntegrator::review_interval));
  needs.care |= lanes_of(care, at);
  needs.arrival |= lanes_of(arrived, at);
  needs.review |= lanes_of(hn::AndNot(hn::Or(care, arrived), review), at);
}

template <std::size_t count>
Needs attempt_step(FlowLanes& lanes) {
  for (std::size_t at = 0; at < count; at += width) {
    store(hn::Min(load(&lanes.step, at), hn::Sub(load(&lanes.stop, at), load(&lanes.time, at))), &lanes.taken, at);
  }
  lanes.stages.run(count);
  estimate_errors<count>(lanes);
  lanes.watch.run(count);
  Needs needs;
  for (std::size_t at = 0; at < count; at += width) conclude(lanes, at, needs);
  return needs;
}

HWY_INLINE Mask is_above(const FlowLanes::Guard& guard, Vector least, std::size_t at) {
  const Mask is_unwatched = hn::Gt(load(guard.slack, at), all(largest));
  return hn::Or(is_unwatched, hn::Gt(load(guard.new_value, at), least));
}

// A gap may be on its switch. Any other guard must be clear of its edge, or the host may have something to note.
template <std::size_t count>
Inspected inspect_block(FlowLanes& lanes, LaneSet changed) {
  lanes.inspection.run(count);
  Inspected found;
  for (std::size_t at = 0; at < count; at += width) {
    const Mask is_changed = mask_of(changed, at);
    Mask guards_hold = is_changed;
    Mask guards_are_clear = is_changed;
    for (const FlowLanes::Guard& guard : lanes.guards) {
      const Vector slack = load(guard.slack, at);
      guards_hold = hn::And(guards_hold, is_above(guard, guard.is_gap ? hn::Neg(slack) : slack, at));
      guards_are_clear = hn::And(guards_are_clear, is_above(guard, slack, at));
      store(hn::IfThenElse(is_changed, load(guard.new_value, at), load(guard.value, at)), guard.value, at);
      store(hn::IfThenElse(is_changed, load(guard.new_rate, at), load(guard.rate, at)), guard.rate, at);
    }
    Mask has_values = is_changed;
    for (const Slot* cell : lanes.row) has_values = hn::AndNot(hn::IsNaN(load(cell, at)), has_values);
    found.guards_hold |= lanes_of(guards_hold, at);
    found.guards_are_clear |= lanes_of(guards_are_clear, at);
    found.row_has_values |= lanes_of(has_values, at);
  }
  return found;
}

template <std::size_t count>
HWY_INLINE bool are_all_quiet(const MapLanes& lanes) {
  Mask quiet = hn::FirstN(tag, width);
  for (std::size_t i = 0; i < lanes.low.size(); ++i) {
#pragma GCC unroll 4
    for (std::size_t at = 0; at < count; at += width) {
      const Vector y = load(lanes.y[lanes.current][i], at);
      quiet = hn::And(quiet, hn::And(hn::Gt(y, load(lanes.low[i], at)), hn::Le(y, load(lanes.high[i], at))));
    }
  }
  return hn::AllTrue(tag, quiet);
}

/// Whether each lane is quiet wherever its states are positive and finite, as in most runs.
template <std::size_t count>
HWY_INLINE bool is_quiet_while_positive(const MapLanes& lanes) {
  Mask holds = hn::FirstN(tag, width);
  for (std::size_t i = 0; i < lanes.low.size(); ++i) {
    for (std::size_t at = 0; at < count; at += width)
      holds = hn::And(holds,
                      hn::And(hn::Le(load(lanes.low[i], at), all(0)), hn::Ge(load(lanes.high[i], at), all(largest))));
  }
  return hn::AllTrue(tag, holds);
}

/// Whether all are positive and normal. One step down or up in the exponent of any other number sets the sign bit.
/// That leaves the multipliers, which also compare, to the next step.
template <std::size_t count>
HWY_INLINE bool are_all_positive(const Slots& states) {
  const hn::RebindToSigned<Tag> bits;
  const auto one_in_the_exponent = hn::Set(bits, std::int64_t{1} << 52);
  auto signs = hn::Zero(bits);
  for (const Slot* state : states) {
#pragma GCC unroll 4
    for (std::size_t at = 0; at < count; at += width) {
      const auto y = hn::BitCast(bits, load(state, at));
      signs = hn::Or(signs, hn::Or(hn::Sub(y, one_in_the_exponent), hn::Add(y, one_in_the_exponent)));
    }
  }
  return hn::AllFalse(bits, hn::Lt(signs, hn::Zero(bits)));
}

template <std::size_t count>
std::size_t iterate_block(MapLanes& lanes, std::size_t steps) {
  bool is_positive = steps > 2 && is_quiet_while_positive<count>(lanes);
  for (std::size_t done = 1;; ++done) {
    lanes.programs[lanes.current].run(count);
    lanes.current ^= 1;
    for (std::size_t at = 0; lanes.uses_time && at < count; at += width)
      store(hn::Add(load(&lanes.time, at), all(1)), &lanes.time, at);
    is_positive = is_positive && are_all_positive<count>(lanes.y[lanes.current]);
    if (done == steps || !(is_positive || are_all_quiet<count>(lanes))) return done;
  }
}

template <std::size_t count>
Needs step_until_needed(FlowLanes& lanes, LaneSet taken) {
  Needs needs;
  while ((needs.all() & taken) == 0) needs = attempt_step<count>(lanes);
  return {needs.care & taken, needs.arrival & taken, needs.review & taken};
}

template <std::size_t count>
constexpr Kernels kernels_of{count, step_until_needed<count>, inspect_block<count>, iterate_block<count>};

}  // namespace

const Kernels* chosen_kernels(std::size_t runs) { return runs <= width ? &kernels_of<width> : &kernels_of<lane_count>; }

}  // namespace ceifa::batch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ceifa::batch {

const Kernels& kernels_for(std::size_t runs) {
  return runs <= lanes_of_avx2 ? *CEIFA_UP_TO_AVX2(chosen_kernels)(runs) : *CEIFA_WIDEST(chosen_kernels)(runs);
}

}  // namespace ceifa::batch
#endif
