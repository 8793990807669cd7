#pragma once

#include "assembly/bound_model.hpp"
#include "dynamics/core/compiled.hpp"
#include "dynamics/core/flow_map.hpp"
#include "dynamics/core/life_cycle.hpp"
#include "dynamics/core/period_map.hpp"
#include "dynamics/core/reverse_sweep.hpp"
#include "dynamics/core/steady_state_problem.hpp"
#include "dynamics/core/transition.hpp"

namespace ceifa {

using ModelPointer = std::shared_ptr<const BoundModel>;

/// What an analysis may need of a model's dynamics, beyond the runs that every kind has.
enum class Capability {
  states,           ///< A few states with an equation each. Noise, fits and branches of equilibria need them.
  flow_map,         ///< Runs that go on from any given states, with their Jacobians. Controls and cycles need them.
  periodic_states,  ///< The orbits that repeat with a season or a pulse.
  transition,  ///< Steps of one unit of time from any given states, with higher derivatives. Process error needs them.
  life_cycle,
};

/// One kind of dynamics: flows, maps, their delayed forms or renewal equations. It supplies the interfaces that methods
/// are written against, and declines those that it cannot. kinds/kinds.hpp finds the kind of a system.
class DynamicsKind {
 public:
  DynamicsKind() = default;
  DynamicsKind(const DynamicsKind&) = delete;
  DynamicsKind& operator=(const DynamicsKind&) = delete;
  virtual ~DynamicsKind() = default;

  /// For messages, as in "flow".
  virtual std::string name() const = 0;
  /// The least time over which it moves: 1 for a map, and 0 in continuous time.
  virtual double time_step() const { return 0; }
  bool has_steps() const { return time_step() > 0; }
  /// Why it lacks the capability, to follow the name of an analysis; empty if it has it.
  virtual std::string obstacle_to(Capability /*capability*/) const { return ""; }
  bool has(Capability capability) const { return obstacle_to(capability).empty(); }

  /// What its solvers need of a Problem; null if they read the System itself.
  virtual std::unique_ptr<CompiledDynamics> compile(const System& system, const ProblemOptions& options,
                                                    const Unknowns& unknowns) const = 0;
  /// Jacobians are also taken in the last `varied` parameters.
  virtual PiecewiseProblem steady_states(const ModelPointer& model, std::size_t varied) const = 0;
  /// The same for a model that repeats in time: by default, the fixed points of its period map. Throws Error if it does
  /// not repeat.
  virtual PiecewiseProblem periodic_states(const ModelPointer& model, std::size_t varied,
                                           const Solvers& solvers) const {
    return period_map_problem(model, time_step(), varied, solvers);
  }

  // Null where it lacks them.
  virtual std::unique_ptr<FlowMap> flow_map(const System& /*system*/, const FlowMap::Options& /*options*/) const {
    return nullptr;
  }
  virtual std::unique_ptr<Transition> transition(const System& /*system*/,
                                                 const Transition::Options& /*options*/) const {
    return nullptr;
  }
  /// The last `varied` parameters are varied.
  virtual std::unique_ptr<ReverseSweep> reverse_sweep(const System& /*system*/, std::size_t /*varied*/,
                                                      const Solvers& /*solvers*/) const {
    return nullptr;
  }
  /// Of a map: its next states and then its outputs, as formulas. Each lag must have been made a symbol.
  virtual std::optional<Exprs> step_formulas(const System& /*system*/) const { return std::nullopt; }
  /// `solvers` is asked only if runs are needed.
  virtual std::unique_ptr<LifeCycle> life_cycle(const ModelPointer& /*model*/,
                                                const std::function<Solvers()>& /*solvers*/) const {
    return nullptr;
  }
  virtual std::unique_ptr<Cohorts> cohorts(const System& /*system*/, const Solvers& /*solvers*/) const {
    return nullptr;
  }
};

}  // namespace ceifa
