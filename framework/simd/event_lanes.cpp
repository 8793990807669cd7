#include "simd/event_lanes.hpp"

#include <cmath>

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/event_lanes.cpp"
#include <hwy/foreach_target.h>  // Before any other header of Highway.
//
#include <hwy/contrib/math/math-inl.h>

#include "simd/slots-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace ceifa::batch::HWY_NAMESPACE {
namespace {

/// Xoshiro, in the lanes of one vector.
class LaneGenerator {
 public:
  HWY_INLINE LaneGenerator(const EventLanes& lanes, std::size_t at)
      : a_(hn::Load(words_, &lanes.generator[0].lane[at])),
        b_(hn::Load(words_, &lanes.generator[1].lane[at])),
        c_(hn::Load(words_, &lanes.generator[2].lane[at])),
        d_(hn::Load(words_, &lanes.generator[3].lane[at])) {}

  HWY_INLINE void save(EventLanes& lanes, std::size_t at) const {
    hn::Store(a_, words_, &lanes.generator[0].lane[at]);
    hn::Store(b_, words_, &lanes.generator[1].lane[at]);
    hn::Store(c_, words_, &lanes.generator[2].lane[at]);
    hn::Store(d_, words_, &lanes.generator[3].lane[at]);
  }

  HWY_INLINE Vector uniform() {
    const Bits result = hn::Add(hn::RotateRight<64 - 23>(hn::Add(a_, d_)), a_);
    const Bits shifted = hn::ShiftLeft<17>(b_);
    c_ = hn::Xor(c_, a_);
    d_ = hn::Xor(d_, b_);
    b_ = hn::Xor(b_, c_);
    a_ = hn::Xor(a_, d_);
    c_ = hn::Xor(c_, shifted);
    d_ = hn::RotateRight<64 - 45>(d_);
    // The top 52 bits are the fraction of a number between 1 and 2.
    return hn::Sub(hn::Or(hn::BitCast(tag, hn::ShiftRight<12>(result)), all(1)), all(1 - 0x1p-53));
  }

 private:
  static constexpr hn::RebindToUnsigned<Tag> words_{};
  using Bits = hn::Vec<hn::RebindToUnsigned<Tag>>;

  Bits a_, b_, c_, d_;
};

/// For each lane: the wait for an event at a rate of 1, and a uniform number that picks the flux.
template <std::size_t count>
HWY_INLINE void draw_numbers(EventLanes& lanes, Slot& waits, Slot& marks) {
  for (std::size_t at = 0; at < count; at += width) {
    LaneGenerator generator(lanes, at);
    store(generator.uniform(), &waits, at);
    store(generator.uniform(), &marks, at);
    generator.save(lanes, at);
  }
#pragma GCC unroll 4
  for (std::size_t at = 0; at < count; at += width) store(hn::Neg(hn::Log(tag, load(&waits, at))), &waits, at);
}

/// Returns the lanes that have had an event.
HWY_INLINE Mask take_one_event(EventLanes& lanes, std::size_t at, Vector wait, Vector uniform) {
  Mask may_go = hn::Gt(load(&lanes.events_left, at), all(0));
  for (const EventLanes::Watcher& watcher : lanes.watchers)
    may_go = hn::AndNot(hn::Gt(hn::Abs(hn::Sub(load(watcher.value, at), load(watcher.seen, at))), all(0)), may_go);
  Vector total = all(0);
  for (const EventLanes::Flux& flux : lanes.fluxes) {
    const Vector rate = load(flux.rate, at);
    may_go = hn::And(may_go, hn::Ge(rate, load(&lanes.least_rate, at)));
    total = hn::Add(total, hn::Max(rate, all(0)));
  }
  may_go = hn::And(may_go, hn::Le(total, all(largest)));

  const Vector now = load(&lanes.time, at);
  const Vector stop = load(&lanes.stop, at);
  const Vector next = hn::Add(now, hn::Div(wait, total));
  const Mask goes = hn::And(may_go, hn::Lt(next, stop));
  store(hn::IfThenElse(may_go, hn::Min(next, stop), now), &lanes.time, at);
  store(hn::Sub(load(&lanes.events_left, at), hn::IfThenElseZero(goes, all(1))), &lanes.events_left, at);
  for (const EventLanes::State& state : lanes.states) {
    const Mask is_alive = hn::And(goes, hn::Gt(load(state.value, at), all(0)));
    store(hn::IfThenElse(is_alive, next, load(state.last_alive, at)), state.last_alive, at);
  }

  const Vector mark = hn::Mul(uniform, total);
  Vector sum = all(0);
  Mask is_open = goes;
  for (const EventLanes::Flux& flux : lanes.fluxes) {
    sum = hn::Add(sum, hn::Max(load(flux.rate, at), all(0)));
    const Mask fires = hn::And(is_open, hn::Le(mark, sum));
    is_open = hn::AndNot(fires, is_open);
    for (const auto& [unknown, amount] : flux.changes)
      store(hn::Add(load(unknown, at), hn::IfThenElseZero(fires, load(amount, at))), unknown, at);
  }
  for (const EventLanes::State& state : lanes.states) {
    const Vector value = load(state.value, at);
    store(hn::IfThenElse(hn::Lt(value, all(state.least)), all(state.least), value), state.value, at);
  }
  return goes;
}

template <std::size_t count>
LaneSet take_events_in(EventLanes& lanes, LaneSet active) {
  Slot waits;
  Slot marks;
  LaneSet going = active;
  while (going == active) {
    lanes.rates.run(count);
    draw_numbers<count>(lanes, waits, marks);
    going = 0;
    for (std::size_t at = 0; at < count; at += width)
      going |= lanes_of(take_one_event(lanes, at, load(&waits, at), load(&marks, at)), at);
    going &= active;
  }
  return active & ~going;
}

LaneSet take_lane_events(EventLanes& lanes, LaneSet active) {
  return active <= first_lanes(width) ? take_events_in<width>(lanes, active)
                                      : take_events_in<lane_count>(lanes, active);
}

}  // namespace
}  // namespace ceifa::batch::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ceifa::batch {

LaneSet EventLanes::take_events(LaneSet active) { return CEIFA_WIDEST(take_lane_events)(*this, active); }

}  // namespace ceifa::batch
#endif
