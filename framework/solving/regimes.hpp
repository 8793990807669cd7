#pragma once

#include <ceifa/calendar.hpp>
#include <ceifa/course.hpp>
#include <map>
#include <mutex>

#include "solving/switches.hpp"
#include "solving/unknowns.hpp"

namespace ceifa {

/// A regime is named by one letter for each switch and then one for each state.
namespace letter {
inline constexpr char off = '0', on = '1', sliding = 's';
inline constexpr char plain = 'p', logarithm = 'l';
inline constexpr char resting = 'r';  ///< At zero, which is a solution.
inline constexpr char emptied = 'e';  ///< Held at zero by the floor.
}  // namespace letter

struct Guard {
  enum class Kind {
    gap,      ///< A switch keeps its side.
    slide,    ///< Both sides still push on to a switch.
    floor,    ///< A population is not negative.
    refill,   ///< An empty stock is still held down.
    deep,     ///< A population is not yet so small that its logarithm serves better.
    ceiling,  ///< A logarithm still stands for a number.
    limit,
  };

  Kind kind;
  std::size_t index;  ///< Of the switch, state or limit.
  Expr value;
};

/// The equations for one choice of modes and empty stocks, in the states themselves.
struct Field {
  Exprs rates;  ///< Of the states and totals.
  Exprs outputs;
  std::vector<Guard> guards;
  std::vector<std::optional<Expr>> per_head;  ///< Where a state can be followed as its logarithm.
  Tape test;                                  ///< From the time and the states, to the guards and then their rates.
};

struct CompiledRegime : Regime {
  std::string name;
  std::vector<Guard> guard_list;
  Tape row;
  /// The rates of the states and totals themselves, the guards' rates, and the guards with their tangents.
  Tape crossing;

  const Tape& jacobian() const;

  Exprs fixed, varying, equations;
  mutable std::once_flag jacobian_made;
  mutable Tape jacobian_tape;
};

/// The regimes of a flow, each compiled when a run first meets it.
///
/// Their fixed inputs are the parameters, the time at which the leg began, a time inside the leg at which seasons and
/// tables are read, and for each state the size that counts as deep.
class Regimes {
 public:
  Regimes(const System& system, const ProblemOptions& options, const Unknowns& unknowns);

  const std::vector<Switch>& switches() const { return switched_.switches; }
  const Calendar& calendar() const { return calendar_; }
  /// From the time, the states and the modes, to each switch's gap and then the size of its terms.
  const Tape& probe() const { return probe_; }
  /// The state and the slope of a switch's gap, if it is a level of one state.
  const std::optional<std::pair<std::size_t, double>>& level(std::size_t index) const { return levels_[index]; }

  /// In the name of a field every state is plain or emptied.
  const Field& field(const std::string& name) const;
  const CompiledRegime& regime(const std::string& name) const;

 private:
  Field smooth_field(const std::string& name) const;
  Field sliding_field(std::string name) const;
  void complete(Field& field, const std::string& name) const;
  void compile(CompiledRegime& regime, const Field& field) const;
  Expr rate_of(Expr formula, const Exprs& rates) const;
  Exprs in_leg_time(const Exprs& formulas) const;

  const Unknowns& unknowns_;
  std::vector<Limit> limits_;
  Switched switched_;
  Calendar calendar_;
  Exprs states_, fixed_, deep_;
  Tape probe_;
  std::vector<std::optional<std::pair<std::size_t, double>>> levels_;
  mutable std::recursive_mutex mutex_;
  mutable std::map<std::string, Field> fields_;
  mutable std::map<std::string, CompiledRegime> regimes_;
};

}  // namespace ceifa
