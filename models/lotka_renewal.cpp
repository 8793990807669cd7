#include <ceifa/plugin.hpp>

using namespace ceifa;

namespace {

class LotkaRenewal final : public Model {
 public:
  explicit LotkaRenewal(Setup& setup)
      : fertility_(setup.part<Schedule>("fertility", "births to one animal in a unit of time, by age",
                                        {.example = "{type: gamma, total: 8, shape: 3, rate: 1, from: 1}"})),
        mortality_(setup.part<Schedule>("mortality", "death rate by age", {.example = "0.2"})),
        recruitment_(
            setup.part<Recruitment>("recruitment", "the fraction of the births that survives", {.optional = true})),
        harvest_(setup.harvest("harvest", "what is taken; it must be proportional to N")) {}

  void build(SystemBuilder& system) const override {
    Renewal rates;
    rates.fertility = fertility_->at(current_age());
    rates.mortality = mortality_->at(current_age());
    if (recruitment_) rates.survival = recruitment_->survival(symbol("births"));
    system.renewal(rates, harvest_);
  }

 private:
  std::shared_ptr<const Schedule> fertility_, mortality_;
  std::shared_ptr<const Recruitment> recruitment_;
  Fishery harvest_;
};

}  // namespace

CEIFA_PLUGIN(registry) {
  registry.add<LotkaRenewal>("lotka_renewal", "Lotka's renewal equation: a population of continuous ages");
}
