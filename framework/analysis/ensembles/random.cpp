#include "analysis/ensembles/random.hpp"

#include <Random123/philox.h>

#include "input/keys.hpp"
#include "input/sha256.hpp"
#include "numerics/roots.hpp"

namespace ceifa {

double Random::uniform(std::uint64_t sample, std::uint64_t stream, std::uint64_t count) const {
  const auto bits = r123::Philox4x64()({{sample, stream, count, 0}}, {{seed_, 0}});
  return (static_cast<double>(bits[0] >> 12) + 0.5) * 0x1p-52;
}

double Random::normal(std::uint64_t sample, std::uint64_t stream, std::uint64_t count) const {
  return normal_quantile(uniform(sample, stream, count));
}

std::uint64_t Random::stream(std::string_view name) { return std::stoull(sha256(name).substr(0, 16), nullptr, 16); }

Distribution::Distribution(const Request& request, const Item& item, const std::string& path, const BoundModel& model)
    : path_(path) {
  const Names types{"uniform", "normal", "lognormal"};
  const std::array<Names, 3> names{{{"from", "to"}, {"mean", "sd"}, {"median", "sigma"}}};
  Keys keys(item, path, "{type: lognormal, median: 0.4, sigma: 0.2}");
  const Item& type = keys.required("type", "uniform, normal or lognormal");
  const auto index = index_of(types, lower_case(type.as_text(path + ".type")));
  if (!index)
    type.place.fail("unknown distribution '" + type.text + "' in " + path + ". " + suggestion(type.text, types));
  kind_ = static_cast<Kind>(*index);
  const Names& own = names[*index];
  for (const std::string& key : own) keys.optional(key);
  keys.finish();
  const std::string meaning = "a " + types[*index] + " distribution takes " + join(own, " and ");
  first_ = request.quantity(keys.required(own[0], meaning), keys.path_of(own[0]), model);
  second_ = request.quantity(keys.required(own[1], meaning), keys.path_of(own[1]), model);
}

Distribution::Settled Distribution::operator()(View values) const {
  const Settled settled{kind_, first_(values), second_(values)};
  if (kind_ == Kind::uniform && !(settled.first <= settled.second))
    throw Error(path_ + ": `from` must not be above `to`");
  if (kind_ != Kind::uniform && !(settled.second >= 0)) throw Error(path_ + ": the spread must not be negative");
  if (kind_ == Kind::lognormal && !(settled.first > 0)) throw Error(path_ + ": the median must be positive");
  return settled;
}

double Distribution::Settled::quantile(double chance) const {
  if (kind == Kind::uniform) return first + chance * (second - first);
  return kind == Kind::normal ? first + second * normal_quantile(chance)
                              : first * std::exp(second * normal_quantile(chance));
}

}  // namespace ceifa
