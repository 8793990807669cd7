#include <ceifa/plugin.hpp>
using namespace ceifa;

/// Krill, the fish that eat them, and the seals that eat the fish.
class Chain final : public Model {
 public:
  explicit Chain(Setup& setup)
      : growth_(setup.part<Growth>("growth", "net production of the krill")),
        grazing_(setup.part<Response>("grazing", "krill eaten by one fish")),
        hunting_(setup.part<Response>("hunting", "fish eaten by one seal")),
        harvest_(setup.harvest("harvest", "what is taken of the fish")),
        efficiency_(setup.parameter("efficiency", "the share of food that becomes flesh", {.range = fraction})),
        mortality_(
            setup.parameter("mortality", "death rate of fish and seals", {.unit = "1/time", .range = positive})) {}

  void build(SystemBuilder& system) const override {
    const Expr krill = system.state("krill");
    const Expr fish = system.state("fish");
    const Expr seals = system.state("seals");
    const Expr grazed = grazing_->intake(krill, fish) * fish;
    const Expr hunted = hunting_->intake(fish, seals) * seals;
    system.rate(krill, growth_->rate(krill) - grazed);
    system.rate(fish, efficiency_ * grazed - hunted - mortality_ * fish);
    system.rate(seals, efficiency_ * hunted - mortality_ * seals);
    system.harvest(fish, harvest_);
  }

 private:
  std::shared_ptr<const Growth> growth_;
  std::shared_ptr<const Response> grazing_, hunting_;
  Fishery harvest_;
  Expr efficiency_, mortality_;
};

CEIFA_PLUGIN(registry) { registry.add<Chain>("chain", "A food chain whose middle is fished"); }
