#include "analysis/core/types.hpp"
#include "analysis/dynamics/portrait.hpp"

namespace ceifa {
namespace {

ModelPointer checked_model(const Request& request) {
  if (!request.scene().outer.empty())
    request.fail("type", "phase draws a picture and has no values to sweep. Use `equilibria` or `attractor`");
  ModelPointer model = request.model();
  request.refuse_renewal(*model, "`simulate`, which draws age against time, or `demography`");
  request.require_autonomous(*model);
  return model;
}

/// Backward in time a floor would hold states that it should let go, so there is none.
System reversed(System system) {
  for (State& state : system.states)
    state = {state.name, state.symbol, -system.fully_harvested(state.equation()), 0, state.share, 0, false};
  system.outputs.clear();
  return system;
}

class Phase final : public Analysis {
 public:
  explicit Phase(Request& request)
      : rests_(checked_model(request)),
        within_(request, rests_.model()),
        flight_(system(), request.solvers(system().dynamics, Purpose::repeated)) {
    if (system().states.size() == 2 && system().dynamics == Dynamics::flow)
      backward_ = std::make_unique<Flight>(reversed(system()), request.solvers(Dynamics::flow, Purpose::repeated));
    const Item* axes = request.find("axes");
    if (axes == nullptr) return;
    if (!axes->is_list() || axes->items.size() != 2)
      request.fail("axes", request.path_of("axes") + " must be a list of two states, as in [prey, predator]");
    for (std::size_t k = 0; k < 2; ++k)
      axes_[k] =
          request.state(axes->items[k].as_text(request.path_of("axes")), axes->items[k].place, "axes", rests_.model());
    if (axes_[0] == axes_[1])
      request.fail("axes", request.path_of("axes") + " names one state twice, which is a duplicate");
  }

  Names value_names() const override { return {"equilibria"}; }
  void check(View outer) const override { within_.applied(outer, rests_.default_box(outer)); }

  void run(View outer, const Workplace& /*workplace*/, Findings& findings) const override {
    Portrait portrait{rests_, flight_, outer, rests_.model().initial(outer)};
    const Survey survey = rests_.survey(outer, within_.applied(outer, rests_.default_box(outer)), 0.3);
    for (const RestPoint& rest : survey.points) portrait.equilibria.emplace_back(rest, rests_.stability(outer, rest));
    if (!survey.doubt.empty()) findings.warn("not every equilibrium may be marked: " + survey.doubt);
    findings.set("equilibria", static_cast<double>(survey.points.size()));
    portrait.window = within_.applied(outer, window(portrait));
    portrait.window.size() == 1 ? draw_line(portrait, findings)
                                : draw_plane(portrait, backward_.get(), axes_, findings);
  }

 private:
  const System& system() const { return rests_.model().system; }

  /// Room for zero, the equilibria, and the run unless it runs away.
  Box window(const Portrait& portrait) const {
    Box box(system().states.size(), 0.0);
    const auto include = [&](View states) {
      for (std::size_t i = 0; i < box.size(); ++i) box[i] = hull(box[i], states[i]);
    };
    include(portrait.initial);
    double slowest = infinity;
    for (const auto& [rest, stability] : portrait.equilibria) {
      include(rest.states());
      for (const Complex value : stability.eigenvalues)
        slowest = std::abs(value) > 0 ? std::min(slowest, std::abs(value)) : slowest;
    }
    const Extremes run = flight_.extremes(portrait.values, portrait.initial, 0,
                                          system().dynamics == Dynamics::map ? 100
                                          : slowest < infinity               ? 30 / slowest
                                                                             : 1,
                                          500);
    for (std::size_t i = 0; i < box.size(); ++i) {
      const double most = box[i].width() > 0 ? 6 * box[i].magnitude() : infinity;
      box[i] = hull(box[i], intersection({run.low[i], run.high[i]}, {-most, most}));
      const double margin = box[i].width() > 0 ? 0.15 * box[i].width() : 1;
      box[i] = {system().states[i].nonnegative || (box[i].low == 0 && margin != 1) ? 0 : box[i].low - margin,
                box[i].high + margin};
    }
    return box;
  }

  RestPoints rests_;
  Within within_;
  Flight flight_;
  std::unique_ptr<Flight> backward_;
  std::array<std::size_t, 2> axes_{0, 1};
};

}  // namespace

AnalysisType phase_type() {
  return {"phase",
          "A picture of all that the model can do: the phase line, the cobweb or the phase plane",
          {{"within", AnalysisKey::Shape::map,
            "for each state, the range {from, to} to draw; by default around the equilibria and the run"},
           {"axes", AnalysisKey::Shape::list, "the two states to draw; by default the first two"}},
          construct<Phase>};
}

}  // namespace ceifa
