#include "dynamics/ode/ode_kind.hpp"

#include "dynamics/core/jump_times.hpp"
#include "dynamics/core/pieces.hpp"
#include "dynamics/ode/flow_sweep.hpp"
#include "dynamics/ode/flow_transition.hpp"
#include "dynamics/ode/regimes.hpp"

namespace ceifa {
namespace {

class OdeFlowMap final : public FlowMap {
 public:
  OdeFlowMap(const System& system, const Options& options) : FlowMap(system, options), jumps_(system) {}

  Numbers sample_times(View values, double from, double duration, std::size_t samples) const override {
    return jumps_.added_to(values, evenly(from, from + duration, samples + 1));
  }

  double least_multiplier() const override {
    constexpr double error_of_a_cycle = 1e-8;  // Hundreds of steps, each good to 1e-11.
    return error_of_a_cycle;
  }

  /// A population that has itself as a factor never reaches zero.
  bool may_have_underflowed(const Outcome& /*outcome*/) const override { return true; }

 private:
  // By looking ever closer, which works at a kink or a jump as well as at a smooth peak.
  double refined_height(View values, const Peak& peak) const override {
    constexpr std::size_t samples = 13;  // Each level is six times narrower.
    constexpr int levels = 8;
    constexpr double flat = 1e-9;  // The peak is then known to about this share.
    Numbers start = copy_of(peak.start);
    Span span = peak.span;
    double best = -infinity;
    for (int level = 0; level < levels; ++level) {
      const Numbers times = evenly(span.from, span.to, samples);
      const Outcome outcome = sample(values, start, times);
      if (!succeeded(outcome)) break;
      const auto height = [&](std::size_t k) { return peak.sign * row_of(outcome, k)[peak.variable]; };
      const std::size_t top = std::ranges::max(first_indices(samples), {}, height);
      const std::size_t before = top > 0 ? top - 1 : 0;
      const std::size_t after = std::min(top + 1, samples - 1);
      best = std::max(best, height(top));
      if (2 * height(top) - height(before) - height(after) < flat * std::abs(best)) break;
      span = {times[before], times[after]};
      start = copy_of(row_of(outcome, before));
    }
    return best;
  }

  Numbers velocity_times(Span span) const override {
    constexpr double share = 1e-6;  // Both rows are within the last step, whose own error is smooth and cancels.
    const double lag = share * span.width();
    return {span.to - 2 * lag, span.to - lag};
  }

  JumpTimes jumps_;
};

class OdeKind final : public DynamicsKind {
 public:
  std::string name() const override { return "flow"; }

  std::string obstacle_to(Capability capability) const override {
    if (capability != Capability::life_cycle) return "";
    return "is for ages or stages: a `leslie`, `age_structured` or `lotka_renewal` model";
  }

  std::unique_ptr<CompiledDynamics> compile(const System& system, const ProblemOptions& options,
                                            const Unknowns& unknowns) const override {
    return std::make_unique<Regimes>(system, options, unknowns);
  }

  PiecewiseProblem steady_states(const ModelPointer& model, std::size_t varied) const override {
    return split_into_pieces(model, left_half_plane(), varied);
  }

  std::unique_ptr<FlowMap> flow_map(const System& system, const FlowMap::Options& options) const override {
    return std::make_unique<OdeFlowMap>(system, options);
  }
  std::unique_ptr<Transition> transition(const System& system, const Transition::Options& options) const override {
    return flow_transition(system, options);
  }
  std::unique_ptr<ReverseSweep> reverse_sweep(const System& system, std::size_t varied,
                                              const Solvers& solvers) const override {
    return flow_sweep(system, varied, solvers);
  }
};

}  // namespace

const DynamicsKind& ode_kind() {
  static const OdeKind kind;
  return kind;
}

}  // namespace ceifa
