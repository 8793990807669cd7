#pragma once

#include "dynamics/ode/error_weights.hpp"
#include "dynamics/ode/event_location.hpp"
#include "dynamics/ode/kinks.hpp"
#include "dynamics/ode/mode_selector.hpp"
#include "dynamics/ode/pace.hpp"
#include "dynamics/ode/target_watch.hpp"

namespace ceifa {

/// A gap may be this share of its terms on the wrong side, so that rounding does not end a segment.
inline constexpr double gap_rounding = 1e-12;

/// A population that shrinks from `size` to this is followed as its logarithm, in far longer steps.
inline double deep_level(double size) {
  constexpr double shrinkage = 1e-20;
  return size > 0 ? std::max(shrinkage * size, smallest_population) : -infinity;
}

/// The run behind an OdeIntegrator. It cuts the run into segments on which the equations are smooth, and writes its
/// rows.
class SegmentedRun final : public Routine {
 public:
  explicit SegmentedRun(const IntegratorOptions& options) : options_(options) {}

  void start(Run& run);
  void advance(OdeIntegrator& integrator, Stepper& stepper);
  void arrive();
  void review();
  void finish() override;

  bool is_finished() const { return is_finished_; }
  Segment& segment() { return segment_; }
  BoundRegime& regime() { return regime_; }
  ErrorWeights& weights() { return weights_; }

  // In segmented_run_routine.cpp.
  Agenda& agenda() override { return agenda_; }
  const RoutineRegime& routine_regime() const override;
  View least_changes() const override { return weights_.least_changes(); }
  bool pass_horizon(std::optional<std::size_t> shocked_year) override;
  bool change_regime(View switch_gaps, std::optional<std::size_t> reached_guard) override;
  bool take_pulse(double time, std::span<double> y) override;
  void restart() override;

 private:
  const System& system() const { return run_->problem->system(); }
  const Regimes& regimes() const { return static_cast<const Regimes&>(*run_->problem->compiled().dynamics); }
  std::size_t state_count() const { return logarithms_.size(); }
  std::size_t base() const { return run_->problem->compiled().unknowns.base(); }
  double now() const { return agenda_.origin + segment_.time; }
  bool is_due(double moment) const { return moment <= now() + agenda_.blur; }
  bool has_tangents() const { return segment_.y.size() > base(); }

  /// Turns the segment's y into the states themselves, to begin a new segment from.
  void leave_segment(double moment);
  void begin_segment(const Guard* failed);
  /// Finds where a segment that begins at the origin must end, and tells its tapes.
  void set_segment_span();
  /// The fixed inputs of the tapes that choose the modes, with each stair on its nearest edge.
  View inputs_for_modes();
  void note_limits();
  void enter_regime(const Field& field);
  void set_slacks(bool is_at_event);
  void choose_first_step();
  void set_stop();

  void write_rows_before(double end, OdeIntegrator& integrator, Stepper& stepper);
  void write_due_rows();

  /// Writes the rows that are due, takes the jumps that are, and sets the next stop.
  void go_on();
  void pass_breakpoint();
  void take_shock();
  void redraw(std::size_t year);
  void record_step(OdeIntegrator& integrator, Stepper& stepper);

  // In segmented_run_routine.cpp.
  bool has_routine_pulses() const;
  double first_scalar_stop() const;
  const CompiledRegime& present_regime() const { return static_cast<const CompiledRegime&>(*segment_.regime); }
  void carry_into(const CompiledRegime& next, const SwitchGaps& switch_gaps);
  void catch_up_with_routine();

  // In segmented_run_jumps.cpp.
  void take_jumps();
  void take_jump(std::size_t index);
  /// Keeps the record of each state true to what a jump made of it. False if the run ends there.
  bool settle_after_jump(std::size_t index, View before);
  /// The time, y and the past, as the tapes of jumps take them. Only between two segments.
  Numbers inputs_of_jumps();

  void cross(std::size_t guard);
  void empty(std::size_t state);
  void raise_floors_of_tails(View term_sizes);
  void recover_from_stall();
  /// "at t = 3, where N = 2", for messages.
  std::string situation(int digits) const;
  void give_up(std::string message, Outcome::Status status = Outcome::Status::failed);
  void give_up_unbounded(std::size_t state);

  IntegratorOptions options_;
  Run* run_ = nullptr;
  Segment segment_;
  StepStart step_start_;
  BoundRegime regime_;
  ModeSelector modes_;
  ErrorWeights weights_;
  PaceMonitor pace_;
  JumpSchedule jumps_;
  History history_;
  Kinks kinks_;
  TargetWatch targets_;

  bool is_finished_ = true, is_new_segment_ = false, is_delayed_ = false;
  bool is_behind_routine_ = false;  ///< The segment has another regime, or other fixed inputs, than regime_.
  Agenda agenda_;
  double next_breakpoint_ = 0;
  std::size_t steps_ = 0, idle_events_ = 0;
  Numbers levels_;      ///< Of the limits, and then of the targets.
  Numbers shifts_;      ///< How the present moment moves with each sensitivity; empty if it does not.
  Numbers logarithms_;  ///< Of the states that were followed as such; else NaN.
  Numbers scratch_, mode_inputs_;
  std::string regime_name_;
};

}  // namespace ceifa
