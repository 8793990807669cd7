#include <ceifa/plugin.hpp>
using namespace ceifa;

/// g(N) = r N (1 - (N/K)^theta).
class Richards final : public Growth {
 public:
  explicit Richards(Setup& setup)
      : r_(setup.parameter("r", "growth rate when rare", {.unit = "1/time", .range = positive})),
        k_(setup.parameter("K", "the unharvested stock", {.unit = "stock", .range = positive})),
        theta_(setup.parameter("theta", "skew of the peak", {.range = positive, .default_value = 1})) {}

  Expr rate(Expr n) const override { return r_ * n * (1 - pow(n / k_, theta_)); }

 private:
  Expr r_, k_, theta_;
};

CEIFA_PLUGIN(registry) { registry.add<Richards>("richards", "Logistic growth whose peak can move"); }
