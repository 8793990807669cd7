#include <ceifa/plugin.hpp>

using namespace ceifa;

namespace {

class Schaefer final : public Model {
 public:
  explicit Schaefer(Setup& setup)
      : growth_(setup.part<Growth>("growth", "net production of the stock")),
        harvest_(setup.harvest("harvest", "what is taken")),
        discrete_(setup.choice("time", "a flow, or a map with steps of one", {"continuous", "discrete"}) ==
                  "discrete") {}

  void build(SystemBuilder& system) const override {
    const Expr n = system.state("N");
    discrete_ ? system.next(n, n + growth_->rate(n)) : system.rate(n, growth_->rate(n));
    system.harvest(n, harvest_);
  }

 private:
  std::shared_ptr<const Growth> growth_;
  Fishery harvest_;
  bool discrete_;
};

}  // namespace

CEIFA_PLUGIN(registry) { registry.add<Schaefer>("schaefer", "One stock, with any growth and any harvest"); }
