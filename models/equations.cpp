#include <ceifa/plugin.hpp>

using namespace ceifa;

namespace {

class Equations final : public Model {
 public:
  explicit Equations(Setup& setup)
      : equations_(setup.formulas("equations", "for each state, its rate of change or its next value")),
        outputs_(setup.formulas("outputs", "other quantities to report; one named yield is also totalled")),
        discrete_(setup.choice("time", "a flow, or a map with steps of one", {"continuous", "discrete"}) == "discrete"),
        nonnegative_(setup.flag("nonnegative", "whether the states stop at zero")) {
    if (equations_.empty()) setup.fail("equations", "at least one is needed, such as `equations: {x: r * x}`");
  }

  void build(SystemBuilder& system) const override {
    for (const auto& [name, formula] : equations_) {
      const Expr state = system.state(name, {.nonnegative = nonnegative_});
      discrete_ ? system.next(state, formula) : system.rate(state, formula);
    }
    for (const auto& [name, formula] : outputs_) system.output(name, formula);
  }

 private:
  std::vector<NamedExpr> equations_, outputs_;
  bool discrete_, nonnegative_;
};

}  // namespace

CEIFA_PLUGIN(registry) { registry.add<Equations>("equations", "Any flow or map, typed as formulas"); }
