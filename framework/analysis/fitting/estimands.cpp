#include "analysis/fitting/estimands.hpp"

#include "expr/parser.hpp"
#include "numerics/halton.hpp"
#include "numerics/linear.hpp"

namespace ceifa {
namespace {

/// How far the search may go beyond the typical size, as a logarithm: a factor of about 1e8.
constexpr double reach = 18.5;

/// Reads a unit such as "1/(stock time)" as a formula, and measures its powers.
std::optional<std::pair<double, double>> powers_of(const std::string& unit) {
  try {
    const Expr formula = parse_formula(replaced(unit.empty() ? "1" : unit, " ", "*"));
    const Tape tape(Exprs{symbol("stock"), symbol("time")}, {}, {&formula, 1});
    return std::pair(std::log2(tape.evaluate(Numbers{2, 1})[0]), -std::log2(tape.evaluate(Numbers{1, 2})[0]));
  } catch (const Error&) {
    return std::nullopt;
  }
}

/// A name under `parameters` takes its unit and range from a key whose value is just that name.
const Parameter& declaration(const Assembly& assembly, const std::string& path) {
  const auto is_alias = [&](const Parameter& other) {
    return other.path != path && other.definition.same(symbol(path));
  };
  const auto alias = std::ranges::find_if(assembly.parameters, is_alias);
  return index_of(assembly.user_names, path) && alias != assembly.parameters.end() ? *alias : *assembly.find(path);
}

/// From the catches if there is a series of them, else from what is observed in the model's own units.
Span stock_scale(const BoundModel& model, const Observations& data) {
  double most_caught = 0;
  for (const State& state : model.system.states) {
    for (const Node* node : post_order(state.removal)) {
      if (node->op == Op::lookup)
        most_caught = std::max(
            most_caught, largest_magnitude(node->steps->values) *
                             (node->steps->breaks.size() > 1 ? node->steps->breaks[1] - node->steps->breaks[0] : 1));
    }
  }
  double most_seen = 0;
  for (const Observed& column : data.columns)
    most_seen = column.free_scale ? most_seen : std::max(most_seen, largest_magnitude(column.values));
  if (most_seen > 0) return {most_seen / 5, std::max(3 * most_seen, 30 * most_caught)};
  return most_caught > 0 ? Span{2 * most_caught, 150 * most_caught} : Span{not_a_number, not_a_number};
}

double between(Span span, double share) { return span.from * std::pow(span.to / span.from, share); }

void narrow(Range& range, double from, double to) {
  if (from > range.from) range.from = from, range.excludes_from = false;
  range.to = std::min(range.to, to);
}

}  // namespace

void Estimand::set_box() {
  const double size = hint != 0 ? std::abs(hint) : typical;
  const double far = std::min(std::max(typical, size) * std::exp(reach),
                              allowed.to < infinity ? infinity : std::max(fastest, 10 * size));
  const double low = allowed.excludes_from ? allowed.from + 1e-9 * std::abs(allowed.from) : allowed.from;
  const double least = either_sign ? -far : std::min(typical, size) * std::exp(-reach);
  box = {coordinate(std::max(low, least)), coordinate(std::min(allowed.to, far))};
  box.to = std::max(box.to, box.from);
  bounded = {low > least, allowed.to < far};
}

Numbers Estimands::start(std::size_t index) const {
  Numbers coordinates;
  for (std::size_t k = 0; k < paths.size(); ++k) {
    const Estimand& path = paths[k];
    const double share = halton(index, k + 1);
    constexpr std::array<std::pair<double, double>, 4> guesses{{{1, 0}, {0, 1}, {-1, 1}, {-1, 0}}};
    const auto lot = static_cast<std::size_t>(halton(index, k + 1 + paths.size()) * 5);
    const auto unit = path.unit || index % 2 == 0 || lot == guesses.size() ? path.unit : guesses[lot];
    const double size = path.hint != 0 ? path.hint : path.typical;
    double value = size * std::pow(unit == std::pair(0.0, 0.0) || index % 4 == 0 ? 4 : 50, 2 * share - 1);
    if (unit && *unit != std::pair(0.0, 0.0) && index % 8 != 0) {
      // Stocks share one draw, so that a start near the capacity stays near it.
      const double own_stock =
          between(stock, halton(index, 0)) * std::pow(2.5, 2 * halton(index, k + 1 + 2 * paths.size()) - 1);
      const double guess = std::pow(own_stock, unit->first) * std::pow(between(rate, share), unit->second);
      value = std::isnan(guess) ? value : std::copysign(guess, size);
    }
    if (path.either_sign && index % 5 == 4) value = -value;
    if (path.first_seen > 0 && index % 8 != 0) value = path.first_seen;
    if (path.prior && index % 3 == 1) value = path.prior->quantile(0.02 + 0.96 * share);
    const bool fits = path.allowed.contains(value) || !(path.bounded[0] && path.bounded[1]);
    coordinates.push_back(index == 0 ? path.inside(path.allowed.contains(0) && path.either_sign ? path.hint : size)
                          : fits     ? path.inside(value)
                                     : std::lerp(path.box.from, path.box.to, share));
  }
  return coordinates;
}

Numbers Estimands::values(View outer, View coordinates) const {
  Numbers all(outer.begin(), outer.end());
  for (std::size_t k = 0; k < paths.size(); ++k) all.push_back(paths[k].value(coordinates[k]));
  return all;
}

Beliefs::Beliefs(const Request& request, const Names& paths, const BoundModel& model)
    : paths_(paths), bounds_(paths.size()), priors_(paths.size()) {
  const auto position = [&](const Item& entry, const std::string& key) {
    const auto index = index_of(paths, entry.key);
    if (!index)
      entry.key_place.fail(request.path_of(key) + ": '" + entry.key + "' is not estimated. " +
                           suggestion(entry.key, paths));
    return *index;
  };
  for (const Item& entry : request.entries("bounds", "{growth.r: {from: 0.05, to: 1}}"))
    bounds_[position(entry, "bounds")] = request.range(entry, request.path_of("bounds." + entry.key), model);
  for (const Item& entry : request.entries("priors", "{growth.r: {type: lognormal, median: 0.3, sigma: 0.5}}")) {
    priors_[position(entry, "priors")].emplace(request, entry, request.path_of("priors." + entry.key), model);
  }
}

Estimands Beliefs::settle(const BoundModel& model, View outer, const Observations& data) const {
  const Numbers values = model.values(outer);
  const double pace = model.system.dynamics == Dynamics::map ? 1 : data.spacing();
  Estimands all{
      {}, stock_scale(model, data), {std::min(0.5 / (data.last_time() - data.from), 0.05 / pace), 1.5 / pace}};
  for (std::size_t k = 0; k < paths_.size(); ++k) {
    const Parameter& declared = declaration(model.assembly, paths_[k]);
    Estimand path{paths_[k], values[outer.size() + k], declared.options.range};
    if (!index_of(model.assembly.user_names, declared.path)) path.unit = powers_of(declared.options.unit);
    if (bounds_[k]) narrow(path.allowed, (*bounds_[k])(values).from, (*bounds_[k])(values).to);
    if (priors_[k]) path.prior = (*priors_[k])(values);
    if (path.prior && path.prior->kind == Distribution::Kind::uniform)
      narrow(path.allowed, path.prior->first, path.prior->second);
    if (path.prior && path.prior->kind == Distribution::Kind::lognormal) narrow(path.allowed, 0, infinity);
    if (!(path.allowed.from < path.allowed.to))
      throw Error("the bounds and the prior of " + path.path + " leave it no value that it may take");
    if (path.prior && path.prior->kind != Distribution::Kind::uniform && path.prior->second == 0)
      throw Error("the prior of " + path.path + " has no spread. To fix a value, leave it out of `estimate`");
    const double suggested =
        path.unit && *path.unit != std::pair(0.0, 0.0)
            ? std::pow(between(all.stock, 0.5), path.unit->first) * std::pow(between(all.rate, 0.5), path.unit->second)
            : not_a_number;
    path.typical = suggested > 0 ? suggested : path.hint != 0 ? std::abs(path.hint) : 1;
    path.either_sign =
        path.allowed.from < 0 && (path.hint <= 0 || path.allowed.from > -infinity || path.allowed.to <= 0);
    for (const Observed& column : data.columns) {
      if (!column.free_scale && "initial." + column.of.node().name == path.path && column.times[0] <= data.from + pace)
        path.first_seen = column.values[0];
    }
    if (path.unit == std::pair(0.0, 1.0)) path.fastest = 15 / pace;
    path.set_box();
    all.paths.push_back(path);
  }
  return all;
}

}  // namespace ceifa
