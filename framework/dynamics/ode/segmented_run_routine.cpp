// The run's part in what is routine, for a solver that evaluates many runs at once. It makes the choice of regime that
// the ModeSelector would, where only one is possible. The solver then checks it by that regime's guards.
#include "dynamics/ode/segmented_run.hpp"

namespace ceifa {
namespace {

/// The mode beyond a switch that the run has just reached. Nothing where the run only grazes the switch.
std::optional<char> mode_beyond(const Switch& reached, char mode, double onward_rate) {
  if (onward_rate > 0) return mode == letter::on ? letter::off : letter::on;
  if (onward_rate < 0 && reached.jumps) return letter::sliding;
  return std::nullopt;
}

/// The mode of a switch after a shock. Nothing if the states are on the switch.
std::optional<char> mode_beside(double gap, double term_size) {
  if (!(std::abs(gap) > ModeSelector::still_sliding * term_size)) return std::nullopt;
  return gap > 0 ? letter::on : letter::off;
}

bool is_of_a_level(const Guard& guard) { return guard.kind == Guard::Kind::limit || guard.kind == Guard::Kind::target; }

}  // namespace

const RoutineRegime& SegmentedRun::routine_regime() const { return regimes().routine(present_regime()); }

bool SegmentedRun::has_routine_pulses() const {
  if (jumps_.next_time() == infinity || jumps_.has_conditions() || has_tangents() || run_->records_jumps) return false;
  const auto is_special = [](char form) { return form == letter::logarithm || form == letter::emptied; };
  return std::ranges::none_of(present_regime().name, is_special) && regimes().stairs().outputs().empty();
}

bool SegmentedRun::take_pulse(double time, std::span<double> y) {
  segment_.time = time;
  const std::optional<std::size_t> jump = jumps_.first_dated(now());
  if (!jump) return false;
  const Tape& effect = regimes().jumps().effects[*jump];
  scratch_.resize(1 + y.size() + effect.outputs().size());
  const std::span inputs = std::span(scratch_).first(1 + y.size());
  const std::span after = std::span(scratch_).subspan(inputs.size());
  inputs[0] = now() + agenda_.blur;
  std::ranges::copy(y, inputs.begin() + 1);
  effect.evaluate(run_->parameters, inputs, after);
  if (!std::ranges::equal(y.first(state_count()), after.first(state_count()), is_alike)) return false;

  std::ranges::copy(after.first(y.size()), y.begin());
  jumps_.take_dated(now());
  set_stop();
  return true;
}

double SegmentedRun::first_scalar_stop() const {
  constexpr double longest_shocked_segment = 1000;  // Its time has fewer digits for its steps as it grows.
  const auto has_form = [&](char form) { return present_regime().name.find(form) != std::string::npos; };
  if (has_tangents() && has_form(letter::emptied)) return agenda_.stop;

  double first = agenda_.next_pulse < infinity ? agenda_.origin + longest_shocked_segment : jumps_.next_time();
  if (agenda_.next_shock() < infinity)
    first =
        std::min(first, has_form(letter::logarithm) ? agenda_.next_shock() : agenda_.origin + longest_shocked_segment);
  const bool chooses_anew =
      jumps_.has_conditions() || has_form(letter::emptied) || !regimes().stairs().outputs().empty();
  return chooses_anew ? std::min(first, agenda_.horizon) : first;
}

bool SegmentedRun::pass_horizon(std::optional<std::size_t> shocked_year) {
  const bool redraws = shocked_year && run_->redraw;
  const bool is_new_segment = redraws || (is_due(next_breakpoint_) && !regimes().breakpoints().switches().empty());
  if (redraws) redraw(*shocked_year);
  if (is_new_segment) {
    agenda_.origin = agenda_.stop;
    segment_.time = 0;
    set_segment_span();
    is_behind_routine_ = true;
  }
  set_stop();
  return is_new_segment;
}

bool SegmentedRun::change_regime(View evaluated, std::optional<std::size_t> reached_guard) {
  const auto& switches = regimes().switches();
  const SwitchGaps switch_gaps(evaluated);
  const CompiledRegime& present = present_regime();
  std::size_t choice = 0;
  for (std::size_t k = 0; k < switches.size(); ++k) {
    std::optional<char> mode = present.name[k];
    if (!reached_guard) {
      mode = mode_beside(switch_gaps.gaps[k], switch_gaps.term_sizes[k]);
    } else if (present.guard_list[*reached_guard].index == k) {
      mode = mode_beyond(switches[k], present.name[k], switch_gaps.onward_rates[k]);
      const auto& level = regimes().level(k);
      if (level && mode == letter::sliding) segment_.y[level->state] -= switch_gaps.gaps[k] / level->slope;
    }
    if (!mode) return false;
    choice = Regimes::with_next_mode(choice, *mode);
  }
  const CompiledRegime& next = regimes().plain_regime(choice);
  if (&next == &present) return false;
  carry_into(next, switch_gaps);
  return true;
}

// Every regime ends with the same guards of limits and targets, whose slacks say which are still watched.
void SegmentedRun::carry_into(const CompiledRegime& next, const SwitchGaps& switch_gaps) {
  scratch_.swap(segment_.slack);
  segment_.slack.assign(next.guards, 0);
  for (std::size_t g = 0; g < next.guards; ++g) {
    const Guard& guard = next.guard_list[g];
    if (is_of_a_level(guard)) {
      segment_.slack[g] = scratch_[scratch_.size() - (next.guards - g)];
    } else if (guard.kind == Guard::Kind::gap) {
      const double value = (next.name[guard.index] == letter::on ? 1 : -1) * switch_gaps.gaps[guard.index];
      const double term_size = switch_gaps.term_sizes[guard.index];
      segment_.slack[g] = std::max(0.0, -2 * value) + (term_size < infinity ? gap_rounding * term_size : 0);
    } else if (guard.kind == Guard::Kind::deep) {
      segment_.floors[guard.index] = 0;
      std::span(segment_.fixed).last(state_count())[guard.index] = deep_level(segment_.y[guard.index]);
    }
  }
  segment_.watched.resize(next.watch.outputs().size());
  segment_.regime = &next;
  is_behind_routine_ = true;
}

void SegmentedRun::catch_up_with_routine() {
  if (!std::exchange(is_behind_routine_, false)) return;
  regime_name_ = present_regime().name;
  modes_.assume(regime_name_);
  regime_.bind(present_regime(), segment_.fixed, nullptr);
}

void SegmentedRun::restart() {
  catch_up_with_routine();
  shifts_.clear();
  leave_segment(is_due(agenda_.stop) ? agenda_.stop : now());
  begin_segment(nullptr);
  go_on();
}

}  // namespace ceifa
