// The solver for the many short runs inside fits, optimal control and the search for cycles. It has no start-up cost,
// and at tight tolerances takes far fewer steps than CVODE. It declines stiff runs.
#include "dop853.hpp"

#include <ceifa/plugin.hpp>

using namespace ceifa;

namespace {

class Dop853 final : public Solver {
 public:
  explicit Dop853(Setup& setup)
      : tolerance_(setup.setting("tolerance", "the relative error allowed in one step", tolerance_range, 1e-11)) {}
  bool handles(Dynamics dynamics) const override {
    return dynamics == Dynamics::flow || dynamics == Dynamics::delayed_flow;
  }
  bool is_default_for(Purpose purpose) const override { return purpose == Purpose::repeated; }
  MethodsText methods_text(Dynamics /*dynamics*/) const override { return dop853::methods_text(); }
  void solve(Run& run) const override {
    // To allocate takes as long as a short run. The spare is taken, not borrowed, as a run may make runs of its own.
    thread_local std::unique_ptr<Workspace> spare;
    std::unique_ptr<Workspace> workspace = std::move(spare);
    if (!workspace || workspace->tolerance != tolerance_) workspace = std::make_unique<Workspace>(tolerance_);
    workspace->integrator.solve(run, workspace->method);
    spare = std::move(workspace);
  }

 private:
  struct Workspace {
    explicit Workspace(double allowed) : tolerance(allowed), integrator({.tolerance = allowed}) {}

    double tolerance;
    OdeIntegrator integrator;
    dop853::Method method;
  };

  double tolerance_;
};

}  // namespace

CEIFA_PLUGIN(registry) { registry.add<Dop853>("dop853", "Flows that are not stiff, by a Runge-Kutta pair of order 8"); }
