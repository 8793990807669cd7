#include <ceifa/experiment.hpp>
#include <iostream>

int main(int count, char** arguments) try {
  const ceifa::Experiment experiment(count > 1 ? arguments[1] : "schaefer.yaml", {.set = {"growth.r=0.6"}});
  const ceifa::Result points = experiment.run({.only = {"reference_points"}}).at(0);
  std::cout << "MSY " << points.number("msy") << ", from " << points.table("yield_curve").rows() << " equilibria\n";
} catch (const ceifa::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
