#include "numerics/random.hpp"

#include <Random123/philox.h>

#include <boost/random/binomial_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>

#include "expr/node.hpp"
#include "numerics/roots.hpp"
#include "numerics/xoshiro.hpp"

namespace ceifa {
namespace {

/// Beyond this the tests of the rejection methods lose their digits, and a count is normal to one part in 100,000.
constexpr double largest_exact_mean = 1e10;

double nearly_normal_count(double uniform, double mean, double variance) {
  return std::round(mean + std::sqrt(variance) * normal_quantile(uniform));
}

}  // namespace

std::uint64_t Random::bits(std::uint64_t sample, std::uint64_t stream, std::uint64_t count) const {
  return r123::Philox4x64()({{sample, stream, count, 0}}, {{seed_, 0}})[0];
}

double Random::uniform(std::uint64_t sample, std::uint64_t stream, std::uint64_t count) const {
  return (static_cast<double>(static_cast<std::int64_t>(bits(sample, stream, count) >> 12)) + 0.5) * 0x1p-52;
}

double poisson_count(double uniform, double mean) {
  if (!(mean > 0) || std::isinf(mean)) return mean >= 0 ? mean : not_a_number;
  if (mean > largest_exact_mean) return nearly_normal_count(uniform, mean, mean);
  Xoshiro generator(std::bit_cast<std::uint64_t>(uniform));
  return static_cast<double>(boost::random::poisson_distribution<std::int64_t>(mean)(generator));
}

double binomial_count(double uniform, double trials, double chance) {
  constexpr double rounding = 1e-12;  // Of a chance that is 1 less others.
  if (trials == 0) return 0;
  if (!(trials > 0 && trials == std::floor(trials) && std::abs(chance - 0.5) <= 0.5 + rounding)) return not_a_number;
  if (chance <= 0 || chance >= 1) return chance <= 0 ? 0 : trials;
  if (trials > largest_exact_mean) {
    const double rarer = std::min(chance, 1 - chance);
    const double of_the_rarer = rarer < 1 / std::sqrt(largest_exact_mean)
                                    ? poisson_count(uniform, trials * rarer)
                                    : nearly_normal_count(uniform, trials * rarer, trials * rarer * (1 - rarer));
    return chance < 0.5 ? of_the_rarer : trials - of_the_rarer;
  }
  Xoshiro generator(std::bit_cast<std::uint64_t>(uniform));
  return static_cast<double>(
      boost::random::binomial_distribution<std::int64_t>(static_cast<std::int64_t>(trials), chance)(generator));
}

double Random::normal(std::uint64_t sample, std::uint64_t stream, std::uint64_t count) const {
  return normal_quantile(uniform(sample, stream, count));
}

std::vector<double> RandomSequence::normals(std::size_t count) {
  std::vector<double> numbers(count);
  for (double& number : numbers) number = normal();
  return numbers;
}

}  // namespace ceifa
