#pragma once

#include "../dop853_tableau.hpp"
#include "simd/lanes.hpp"

// The code that runs on whole blocks, in the widest instructions that the processor has.
namespace ceifa::batch {

/// What the lanes need of the scalar code after a step. No lane is in two of these.
struct Needs {
  LaneSet all() const { return care | arrival | review; }

  LaneSet care = 0;  ///< Such a lane is left where it was.
  LaneSet arrival = 0;
  LaneSet review = 0;
};

/// The segments of a block of runs that are in one regime.
struct FlowLanes {
  struct Unknown {
    Slot *y, *trial, *floor, *size;
    Slot *fine_error, *coarse_error;  ///< The two estimates, per unit of the step.
    Slot* last_slope;
    bool logarithm;
  };
  struct Guard {
    Slot *value, *rate, *new_value, *new_rate, *slack;
    bool is_gap;
  };

  std::size_t states = 0;
  std::size_t base = 0;  ///< The states and totals. For each sensitivity, as many tangents follow them.
  std::vector<Unknown> unknowns;
  Slots least_changes;  ///< For each sensitivity.
  std::vector<Guard> guards;
  Program stages;  ///< From y and the step that is taken, to the trial and its errors.
  Program watch;
  Program inspection;  ///< Of the present y. It writes the guards' new values and rates, the row, and more.
  Slots row;
  Slot time, stop, step, tolerance;
  Slot proposed;  ///< The step that the error of the last one allowed.
  Slot attempts;  ///< Since the last review.
  Slot is_trial;  ///< Where it is 1, the step is not kept, and the lane needs care.
  Slot taken, trial_time, error;
};

/// A block of runs of a map, in step.
struct MapLanes {
  /// Each program reads one set of unknowns and writes the other.
  std::array<Slots, 2> y;
  std::array<Program, 2> programs;
  std::size_t current = 0;
  Slots low, high;  ///< The quiet range of each state.
  Slot time;
  bool uses_time = false;
};

struct Inspected {
  LaneSet guards_hold = 0;
  LaneSet guards_are_clear = 0;  ///< They hold, and no gap is on its switch.
  LaneSet row_has_values = 0;
};

struct Kernels {
  std::size_t lanes;  ///< They compute only the first so many.
  /// Takes steps in every lane until some that are taken need something.
  Needs (*step_until_needed)(FlowLanes& lanes, LaneSet taken);
  /// Runs the inspection, and takes its guards in these lanes.
  Inspected (*inspect)(FlowLanes& lanes, LaneSet changed);
  /// Takes up to so many steps, and stops after one that takes a state out of its quiet range. Returns how many it
  /// took.
  std::size_t (*iterate)(MapLanes& lanes, std::size_t steps);
};

/// A few runs get kernels of one vector, and more get those of the whole block. Both give a run the same bits.
const Kernels& kernels_for(std::size_t runs);

}  // namespace ceifa::batch
