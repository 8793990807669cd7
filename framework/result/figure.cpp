#include "result/figure.hpp"

namespace ceifa {

double round_step(double span, double parts) {
  const double most = span / parts * (1 + 1e-12);
  const double power = std::pow(10, std::floor(std::log10(most)));
  return tidied((most >= 5 * power ? 5 : most >= 2 * power ? 2 : 1) * power, power);
}

double tidied(double value, double size) {
  const double digits = 13 - std::ceil(std::log10(size));
  if (!(digits >= 0 && digits <= 22)) return value;
  const double scale = std::pow(10, digits);
  const double rounded = std::round(value * scale) / scale;
  return std::abs(rounded - value) <= 1e-15 * size ? rounded + 0.0 : value;
}

Numbers evenly(double from, double to, std::size_t count) {
  Numbers values(count, from);
  const double size = std::max(std::abs(from), std::abs(to));
  for (std::size_t k = 1; k + 1 < count; ++k)
    values[k] = tidied(from + (to - from) * static_cast<double>(k) / static_cast<double>(count - 1), size);
  if (count > 1) values.back() = to;
  return values;
}

bool wants_log_axis(View values) {
  constexpr double hidden = 1e-5;
  double most = 0;
  for (const double value : values) {
    if (value <= 0) return false;
    most = value > most ? value : most;
  }
  return std::ranges::count_if(values, [&](double value) { return value < hidden * most; }) * 4 > std::ssize(values);
}

}  // namespace ceifa
