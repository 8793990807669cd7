#pragma once

#include <ceifa/solver.hpp>
#include <optional>

#include "dynamics/core/switches.hpp"
#include "dynamics/core/unknowns.hpp"
#include "numerics/vectors.hpp"

namespace ceifa {

/// The tapes of a flow's jumps. All but `timing` take the time, y and the past.
struct CompiledJumps {
  /// The system has symbols for its lagged states.
  CompiledJumps(const System& system, const std::vector<Switch>& switches, const Exprs& sensitivities,
                const Unknowns& unknowns);

  /// For each date of each jump: it and the period, each followed by its derivatives in the sensitivities.
  Tape timing;
  /// For each jump: the new y, and then the derivative in time of the new states and totals.
  std::vector<Tape> effects;
  Tape conditions;                      ///< Of each jump, as they are written.
  std::vector<Indices> watched_states;  ///< Those in each condition.
  /// An equality holds only for an instant, as its sides cross. These are the conditions at such an instant, or none if
  /// there is no equality. They also take the position of the switch that is crossed, and the rounding of the time.
  Tape conditions_at_crossing;
};

/// Says which jump of one run is due.
class JumpSchedule {
 public:
  struct Due {
    std::size_t jump;
    Numbers shifts;  ///< How its time moves with each sensitivity.
  };

  /// Throws Error if the run has too many.
  void start(const Run& run, const CompiledJumps& compiled, double blur);

  /// The time of the next dated jump; infinite if there is none.
  double next_time() const { return next_time_; }
  /// The first dated jump that is due by then.
  std::optional<std::size_t> first_dated(double time) const;
  /// The same, which then counts as taken.
  std::optional<Due> take_dated(double time);

  bool has_conditions() const { return has_conditions_; }
  /// At the start: a condition that holds already has not become true, unless the run goes on from a moment at which it
  /// did not.
  void note_conditions(Numbers inputs, bool goes_on);
  /// After a jump: a condition that it made false may become true again, even at once.
  void rearm(View inputs, View states_before, View states_after);
  bool has_equalities() const { return has_conditions_ && !compiled_->conditions_at_crossing.outputs().empty(); }
  /// At the start, at a breakpoint, or as a switch is crossed: an equality may hold for this instant alone.
  void note_crossing(View inputs, std::optional<std::size_t> crossed_switch);
  /// The first jump whose condition has become true, which counts as taken.
  std::optional<std::size_t> take_conditional(View holds);
  /// Call each time that a conditional jump fires. Whether it does so ever faster, or again and again at one moment.
  bool is_endless(std::size_t jump, double time);

 private:
  struct Date {
    std::size_t jump;
    View first, period;  ///< With their derivatives.
    double turns = 0;
    double time = 0;  ///< At which it is next due.
  };
  struct Trigger {
    bool holds = false;
    bool holds_for_an_instant = false;
    double fired_at = -infinity;
    int repeats = 0;  ///< Firings in a row with no time between them.
  };

  void find_next_time();
  std::size_t first_due_date(double time) const;
  /// Whether it has fired with no time between then and now.
  bool has_just_fired(const Trigger& trigger, double time) const;

  const Run* run_ = nullptr;
  const CompiledJumps* compiled_ = nullptr;
  Numbers timing_;
  std::vector<Date> dates_;
  std::vector<Trigger> triggers_;  ///< For each jump.
  double blur_ = 0, next_time_ = infinity;
  bool has_conditions_ = false;
};

}  // namespace ceifa
