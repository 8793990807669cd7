#include "dynamics/map/map_kind.hpp"

#include "changes/system_changes.hpp"
#include "dynamics/core/pieces.hpp"
#include "dynamics/map/compiled_map.hpp"
#include "dynamics/map/map_sweep.hpp"
#include "dynamics/map/map_transition.hpp"
#include "dynamics/map/matrix_life_cycle.hpp"
#include "expr/calculus.hpp"

namespace ceifa {
namespace {

/// The map extended by a tangent of unit length, and by the sum of the logarithms of its growth. Its further parameters
/// are the scales of the states. As an ordinary map it runs in lanes, which runs with sensitivities do not.
System with_tangent(const System& system) {
  constexpr double trace = 1e-100;  // Of the old tangent is kept, or a Jacobian of exactly zero would end it for good.
  const Exprs states = system.state_symbols();
  const Exprs tangent = hidden_symbols("disturbance", states.size());
  const Exprs scales = hidden_symbols("scale", states.size());
  const Exprs image = directional(map_step(system).next, states, tangent);
  Expr square = 0;
  for (std::size_t i = 0; i < states.size(); ++i) square += pow(image[i] / scales[i], 2);
  const Expr length = sqrt(square + trace * trace);

  System extended = with_parameters(without_outputs(system), {}, scales);
  const auto add = [&](Expr name, Expr next) { add_free_state(extended, "a disturbance", name, next); };
  for (std::size_t i = 0; i < states.size(); ++i) add(tangent[i], (image[i] + trace * tangent[i]) / length);
  const Expr log_growth = symbol("\ngrowth");
  add(log_growth, log_growth + log(length));
  return extended;
}

class IteratedFlowMap final : public FlowMap {
 public:
  using FlowMap::FlowMap;

  void advance_tangents(std::span<const TangentJob> jobs, double duration) const override {
    std::call_once(extended_made_, [&] {
      extended_.emplace(with_tangent(system()), options().batch_solvers.value_or(options().solvers));
    });
    std::vector<Run> runs(jobs.size());
    for (std::size_t k = 0; k < jobs.size(); ++k) {
      const Numbers parameters = joined(copy_of(jobs[k].values), copy_of(jobs[k].scales));
      const Numbers initial = joined(joined(jobs[k].state->states, jobs[k].state->tangent), {0});
      extended_->prepare({parameters, {0, duration}, initial}, runs[k]);
    }
    extended_->solve(runs);
    const std::size_t n = system().states.size();
    for (std::size_t k = 0; k < jobs.size(); ++k) {
      TangentState& state = *jobs[k].state;
      state.outcome = std::move(runs[k].outcome);
      if (!succeeded(state.outcome)) continue;
      const View last = state.outcome.last;
      std::ranges::copy(last.first(n), state.states.begin());
      std::ranges::copy(last.subspan(n, n), state.tangent.begin());
      state.log_growth = last.back();
    }
  }

  Numbers sample_times(View /*values*/, double from, double duration, std::size_t /*samples*/) const override {
    return evenly(from, from + duration, static_cast<std::size_t>(duration) + 1);
  }

  double least_multiplier() const override { return 0; }

  /// The iterator warns where it is so.
  bool may_have_underflowed(const Outcome& outcome) const override { return !outcome.warnings.empty(); }

 private:
  double refined_height(View /*values*/, const Peak& /*peak*/) const override { return -infinity; }
  Numbers velocity_times(Span /*span*/) const override { return {}; }

  mutable std::once_flag extended_made_;
  mutable std::optional<Simulator> extended_;
};

class MapKind final : public DynamicsKind {
 public:
  std::string name() const override { return "map"; }
  double time_step() const override { return 1; }

  std::unique_ptr<CompiledDynamics> compile(const System& system, const ProblemOptions& options,
                                            const Unknowns& unknowns) const override {
    return std::make_unique<CompiledMap>(system, options, unknowns);
  }

  PiecewiseProblem steady_states(const ModelPointer& model, std::size_t varied) const override {
    return split_into_pieces(model, unit_disc(), varied);
  }

  std::unique_ptr<FlowMap> flow_map(const System& system, const FlowMap::Options& options) const override {
    return std::make_unique<IteratedFlowMap>(system, options);
  }
  std::unique_ptr<Transition> transition(const System& system, const Transition::Options& options) const override {
    return map_transition(system, options);
  }
  std::unique_ptr<ReverseSweep> reverse_sweep(const System& system, std::size_t varied,
                                              const Solvers& solvers) const override {
    return map_sweep(system, varied, solvers);
  }

  std::optional<Exprs> step_formulas(const System& system) const override {
    const MapStep step = map_step(system);
    return joined(step.next, step.outputs);
  }

  std::unique_ptr<LifeCycle> life_cycle(const ModelPointer& model,
                                        const std::function<Solvers()>& /*solvers*/) const override {
    return matrix_life_cycle(model->system, model->births);
  }
};

}  // namespace

const DynamicsKind& map_kind() {
  static const MapKind kind;
  return kind;
}

}  // namespace ceifa
