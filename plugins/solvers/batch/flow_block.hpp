#pragma once

#include <deque>

#include "dynamics/ode/routine.hpp"
#include "kernels.hpp"

namespace ceifa::batch {

/// A run of a flow. While it is in a lane, the numbers of its segment are there and not in the integrator.
struct LaneRun {
  explicit LaneRun(double own_tolerance)
      : integrator({.tolerance = own_tolerance}),
        segment(integrator.segment()),
        routine(integrator.routine()),
        agenda(routine.agenda()) {}

  OdeIntegrator integrator;
  Segment& segment;
  Routine& routine;
  Agenda& agenda;
  double tolerance = 0;
  double proposed_step = 0;
  double attempts = 0;          ///< Since the last review.
  bool has_new_regime = false;  ///< Its guards are still to be evaluated in the regime that it has entered.
};

/// A run that a block hands back, and what the code for single runs must do for it.
struct Handover {
  enum class Task {
    none,  ///< It has entered another regime, or has finished.
    step,
    arrival,
    restart,
    review,
  };
  LaneRun* run;
  Task task;
};

/// The runs that are in one regime. Each lane has its own time and step, and is refilled when its run leaves.
class FlowBlock {
 public:
  /// For the regime that this run is in.
  explicit FlowBlock(const LaneRun& first);

  bool is_of(const Regime* regime) const { return regime == &regime_; }
  std::size_t load() const { return load_; }
  void admit(LaneRun* run) {
    waiting_.push_back(run);
    ++load_;
  }
  /// Takes steps until some lanes need attention, and sees to what is routine. Adds the other runs to `handovers`.
  void advance(std::vector<Handover>& handovers);

 private:
  /// What has happened in the lanes since their guards were evaluated.
  struct Changes {
    LaneSet all() const { return rows | shocks | segments | crossings | new_regimes; }

    LaneSet rows = 0;      ///< They have only stopped.
    LaneSet shocks = 0;    ///< Or pulses.
    LaneSet segments = 0;  ///< They have begun a new one, perhaps after a shock.
    LaneSet crossings = 0;
    LaneSet new_regimes = 0;
  };
  /// The search for the moment at which a step crosses a switch.
  struct Crossing {
    std::size_t guard = 0;
    double longest = 0;      ///< The step that went past it.
    double wanted_step = 0;  ///< To go on with afterwards.
    int trials = 0;
  };
  struct Seat {
    LaneRun* run = nullptr;
    Agenda* agenda = nullptr;  ///< The run's.
    Crossing crossing;
  };

  template <class Copy>
  void for_each_value(Segment& segment, std::size_t lane, Copy copy);
  void write(LaneRun& run, std::size_t lane);
  void write_fixed_inputs(const Segment& segment, std::size_t lane);
  LaneRun* unseat(std::size_t lane);
  void hand_over(std::size_t lane, Handover::Task task) { handovers_->push_back({unseat(lane), task}); }
  void choose_kernels();
  void fill_empty_lanes();

  // In flow_routine.cpp.
  void attend(const Needs& needs);
  void take_care(std::size_t lane);
  void arrive(std::size_t lane);
  bool take_shock(std::size_t lane, std::size_t year);
  bool take_any_shock(std::size_t lane, std::size_t year);
  void pass_horizon(std::size_t lane, std::optional<std::size_t> shocked_year, bool is_routine);
  bool begin_crossing(std::size_t lane);
  bool refine_crossing(std::size_t lane);
  void aim(std::size_t lane, double step);
  void end_crossing(std::size_t lane);
  bool are_other_guards_clear(std::size_t lane) const;
  void land(std::size_t lane, double correction);
  void settle_changed_lanes();

  void go_on(std::size_t lane);
  void take_pulse(std::size_t lane);
  void finish(std::size_t lane);
  void change_regime(std::size_t lane, bool has_crossed);

  const Regime& regime_;
  const RoutineRegime& routine_;
  Arena arena_;
  Slots fixed_;
  std::vector<std::size_t> used_fixed_;
  Program setup_;
  Slots switch_gaps_;  ///< The last outputs of the inspection.
  FlowLanes lanes_;
  const Kernels* kernels_ = nullptr;

  std::array<Seat, lane_count> seats_{};
  LaneSet taken_ = 0;
  std::size_t load_ = 0;  ///< The runs that are in a lane, or wait for one.
  Changes changes_;
  bool needs_setup_ = false;  ///< Some fixed input is new.
  LaneSet shadows_ = 0;       ///< Empty lanes that hold a sound copy of some run.
  std::vector<LaneRun*> waiting_;
  std::vector<Handover>* handovers_ = nullptr;
  std::vector<double> numbers_;  ///< Of one lane, side by side.
};

}  // namespace ceifa::batch
