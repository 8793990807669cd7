#pragma once
// What the solver `batch` may do for a run by itself, for many runs at once: write rows, apply shocks and pulses, pass
// the edge of a season or of a row of a series, and plainly cross a switch. The solver is built with the host, so this
// is no public header.

#include <algorithm>
#include <ceifa/ode_integrator.hpp>
#include <cmath>
#include <optional>
#include <utility>

#include "dynamics/core/lognormal_shocks.hpp"

namespace ceifa {

/// Whether a shock or a pulse has left a state as it was in kind: finite, and zero or of the same sign.
inline bool is_alike(double before, double after) {
  return before == 0 ? after == 0 : after * before > 0 && std::isfinite(after);
}

/// When the rows and shocks of a run are due, and how many are done.
class Agenda {
 public:
  Agenda() = default;
  /// The outcome must have room for the rows.
  explicit Agenda(Run& started)
      : run(&started),
        lognormal(started.shock.target<LognormalShocks>()),
        origin(started.from),
        blur(time_rounding * std::max(std::abs(started.from), std::abs(started.until))),
        until(started.until),
        from_(started.from),
        next_shock_(started.shock || started.redraw ? started.from + 1 : never),
        times_(started.times),
        row_(started.outcome.rows.data()),
        row_size_(started.outcome.last.size()) {}

  double next_shock() const { return next_shock_; }
  /// The count of the next shock, which then counts as taken.
  std::size_t take_shock() {
    next_shock_ = from_ + static_cast<double>(shocks_ + 2);
    return shocks_++;
  }

  double next_row() const { return times_.empty() ? never : times_.front(); }
  /// Where the next row is to be written. It then counts as done.
  std::span<double> take_row() {
    times_ = times_.subspan(1);
    return {std::exchange(row_, row_ + row_size_), row_size_};
  }

  Run* run = nullptr;
  const LognormalShocks* lognormal = nullptr;  ///< The run's shock, if it is of that kind.
  double origin = 0;                           ///< The time at which the segment began.
  double blur = 0;                             ///< Moments nearer to each other than this are one.
  double until = 0;
  double stop = 0;
  double horizon = 0;         ///< The next stop that is for more than a row or a shock.
  double next_pulse = never;  ///< Of the dated jumps that are routine.
  double scalar_from = 0;     ///< From this time on, a stop needs the code for single runs.

 private:
  static constexpr double never = std::numeric_limits<double>::infinity();
  static constexpr double time_rounding = 4e-15;  ///< A few sums of decimal times.

  double from_ = 0, next_shock_ = never;
  std::size_t shocks_ = 0;
  std::span<const double> times_;  ///< Of the rows that are left.
  double* row_ = nullptr;
  std::size_t row_size_ = 0;
};

/// What the solver `batch` needs of a regime.
struct RoutineRegime {
  /// From the segment's time and y, to the guards, their rates, the row, and the SwitchGaps that Routine::change_regime
  /// takes.
  Tape inspection;
  std::vector<char> is_gap;  ///< For each guard: whether it keeps a switch on its side.
  bool slides = false;       ///< No guard then tells when a shock takes the states off the switch.
  bool can_change_regime = false;
};

class Routine {
 public:
  virtual Agenda& agenda() = 0;
  /// Of the segment's present regime.
  virtual const RoutineRegime& routine_regime() const = 0;
  /// For each sensitivity: a relative change of the states that is mostly rounding.
  virtual std::span<const double> least_changes() const = 0;
  /// Takes the segment into the regime beyond the gap that it has just reached, or else into the one that a shock has
  /// put it in. False, with nothing changed, if the choice is not plain. The guards there are still to be evaluated.
  virtual bool change_regime(std::span<const double> switch_gaps, std::optional<std::size_t> reached_guard) = 0;
  /// For a run that has stopped on its horizon, and has taken the shock of that year if there is one. Returns whether a
  /// new segment begins there. Its regime is taken to be the same, and the guards there are still to be evaluated.
  virtual bool pass_horizon(std::optional<std::size_t> shocked_year) = 0;
  /// Takes the first dated jump that is due, on these states and totals, once the rows are written. False if it would
  /// change a state in kind: it is then still due. The guards are still to be evaluated.
  virtual bool take_pulse(double time, std::span<double> y) = 0;
  /// For a run whose rows are all written, the last too.
  virtual void finish() = 0;
  /// Begins a new segment where the run now is, for all that is not routine.
  virtual void restart() = 0;

 protected:
  ~Routine() = default;
};

}  // namespace ceifa
