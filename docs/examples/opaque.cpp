#include <ceifa/plugin.hpp>
#include <cmath>
using namespace ceifa;

/// g(N) = r N erf(1 - N/K).
class ErrorFunction final : public Growth {
 public:
  explicit ErrorFunction(Setup& setup)
      : r_(setup.parameter("r", "growth rate", {.unit = "1/time", .range = positive})),
        k_(setup.parameter("K", "the unharvested stock", {.unit = "stock", .range = positive})) {}

  Expr rate(Expr n) const override {
    const auto value = [](double x) { return std::erf(x); };
    const auto slope = [](double x) { return M_2_SQRTPI * std::exp(-x * x); };
    return r_ * n * Function("erf", value, slope)(1 - n / k_);
  }

 private:
  Expr r_, k_;
};

CEIFA_PLUGIN(registry) { registry.add<ErrorFunction>("error_function", "Growth through an opaque function"); }
