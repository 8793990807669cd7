#include <algorithm>
#include <ceifa/course.hpp>
#include <cmath>

namespace ceifa {
namespace {

constexpr double safety = 0.9;
constexpr double least_factor = 0.2;
constexpr double greatest_factor = 6;
/// A step below this share of the time no longer moves it reliably.
constexpr double smallest_step = 1e-15;

}  // namespace

bool AdaptiveStepper::step(Course& course) {
  Leg& leg = course.leg();
  next_.resize(leg.y.size());
  for (double most = greatest_factor; leg.step > std::max(smallest_step * leg.time, 1e-290); most = 1) {
    const bool reaches_stop = leg.time + leg.step >= leg.stop;
    const double step = reaches_stop ? leg.stop - leg.time : leg.step;
    const double error = attempt(course, leg.time, leg.y, step, next_);
    const double factor =
        std::isnan(error) ? least_factor : std::clamp(safety * std::pow(error, -1.0 / order_), least_factor, most);
    if (!(error <= 1)) {
      leg.step = step * factor;
      continue;
    }
    leg.step = reaches_stop ? std::max(leg.step, step * factor) : step * factor;
    leg.time = reaches_stop ? leg.stop : leg.time + step;
    std::ranges::copy(next_, leg.y.begin());
    return true;
  }
  return false;
}

void AdaptiveStepper::interpolate(Course& course, double from, std::span<const double> start, double time,
                                  std::span<double> y) {
  attempt(course, from, start, time - from, y);
}

}  // namespace ceifa
