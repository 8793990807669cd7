#include "explore/sliders.hpp"

#include "expr/calculus.hpp"
#include "session/analysis_changes.hpp"
#include "wording/prose.hpp"

namespace ceifa {
namespace {

/// The numbers between which the analyses vary or control the path.
void add_explored(const Item& item, const std::string& path, Numbers& numbers) {
  for (const Item& inner : item.items) {
    add_explored(inner, path, numbers);
    if (inner.key != path || (item.key != "vary" && item.key != "control")) continue;
    for (const Item& end : inner.items) {
      const std::optional<double> number = parse_number(end.text);
      if (number && (inner.is_list() || end.key == "from" || end.key == "to")) numbers.push_back(*number);
    }
  }
}

Span reach_of(const std::string& path, double value, const Subject& subject) {
  constexpr double room = 2.5;  // Times the value.
  Numbers explored{value};
  for (const auto& [name, part] : subject.analyses) add_explored(part.settings, path, explored);
  const auto [low, high] = std::ranges::minmax(explored);
  if (low < high) return {low, high};
  return {std::min(0.0, room * value), value > 0 ? room * value : value < 0 ? -value : 1};
}

/// Shortens the slider to the steps around its value at which the model's conditions on several paths hold, as that a
/// season ends within its period.
void keep_to_requirements(const Assembly& model, const std::string& path, Slider& slider) {
  constexpr std::size_t most_paths = 300;  // Each takes a pass over all the definitions.
  if (model.parameters.size() > most_paths) return;
  Substitution others = model.definitions_but({path});
  Exprs conditions;
  for (const Requirement& requirement : model.requirements) {
    const Expr holds = others(requirement.holds);
    const Exprs names = uses_of(Op::symbol, {&holds, 1});
    if (requirement.severity == Requirement::Severity::refusal && names.size() == 1 && names[0].same(symbol(path)))
      conditions.push_back(holds);
  }
  const Tape tape({}, Exprs{symbol(path)}, conditions);
  const auto is_allowed = [&](double value) { return std::ranges::count(tape.evaluate({}, {&value, 1}), 0.0) == 0; };
  const auto last_allowed = [&](double end) {
    const double step = std::copysign(slider.step, end - slider.value);
    double last = slider.value;
    for (double count = std::round(slider.value / step) + 1; (end - count * step) * step > 0; ++count) {
      const double next = tidied(count * step, slider.reach.width());
      if (!is_allowed(next)) return last;
      last = next;
    }
    return is_allowed(end) ? end : last;
  };
  slider.reach = {last_allowed(slider.reach.from), last_allowed(slider.reach.to)};
}

bool is_whole_steps(const std::string& path, const System& system) {
  const Exprs lags = uses_of(Op::lag, system.equations());
  return system.is_discrete() &&
         std::ranges::any_of(lags, [&](Expr lag) { return depends_on(lag.node()[1], symbol(path)); });
}

std::string group_of(const std::string& path) {
  const std::size_t end = path.ends_with(']') ? path.rfind('[') : path.rfind('.');
  if (end == std::string::npos) return "";
  const std::string group = path.substr(0, end);
  const bool is_a_row = is_digits(path.substr(end + 1)) && is_digits(group.substr(group.rfind('.') + 1));
  return is_a_row ? group_of(group) : group;
}

Slider slider_of(const Parameter& parameter, double value, const Subject::Part& part, const Subject& subject) {
  constexpr double fewest_steps = 200;
  const Assembly& model = part.model->assembly;
  const Glossary::Term term = part.glossary.term(parameter.path);
  const Range& range = parameter.options.range;
  const Span wanted = reach_of(parameter.path, value, subject);
  Slider slider{parameter.path, term.label, term.unit, group_of(parameter.path), value};
  slider.reach = {std::max(wanted.from, range.from), std::min(wanted.to, range.to)};
  slider.step = is_whole_steps(parameter.path, model.system) ? 1 : round_step(slider.reach.width(), fewest_steps);
  slider.limits = {range.excludes_from ? std::min(value, range.from + slider.step) : range.from, range.to};
  slider.reach.from = std::max(slider.reach.from, slider.limits.from);
  keep_to_requirements(model, parameter.path, slider);
  slider.is_default = value == parameter.options.default_value;
  slider.place = parameter.place;
  return slider;
}

bool has_formula_with(const Item& item, const std::string& path) {
  const auto has_it = [&](const Item& inner) { return has_formula_with(inner, path); };
  return item.text.find(path) != std::string::npos || std::ranges::any_of(item.items, has_it);
}

/// How the analysis gives the path a value of its own, as in "drawn". Empty if it takes the file's.
std::string override_in(const Subject::Part& part, const std::string& path) {
  const auto covers = [&](const std::string& key) {
    return path == key || path.starts_with(key + ".") || path.starts_with(key + "[");
  };
  for (const auto& [key, role] : part.roles) {
    if (covers(key)) return role;
  }
  if (const Item* set = part.settings.find("set"); set != nullptr && std::ranges::any_of(set->keys(), covers))
    return "set";
  return part.estimated_before.contains(path) && part.estimated_before.at(path) == "estimated" ? "estimated" : "";
}

// The value of a path that is estimated is the first guess, and that of one that is varied is marked on its axis.
void note_overrides(const Subject& subject, Slider& slider) {
  std::map<std::string, Names> analyses_by_role;
  slider.is_idle = !subject.analyses.empty();
  for (const auto& [name, part] : subject.analyses) {
    const std::string role = override_in(part, slider.path);
    if (!role.empty()) analyses_by_role[role].push_back(name);
    slider.is_idle &= (role == "set" || role == "drawn") && !has_formula_with(part.settings, slider.path);
  }
  Names phrases;
  for (const auto& [role, names] : analyses_by_role) phrases.push_back(role + " in " + listed(names));
  slider.note = join(phrases, "; ");
}

/// For the numbers in this item of an analysis's `set`, which is of that path of its model.
void add_set_sliders(const Item& item, const std::string& path, const std::string& analysis, const Subject& subject,
                     std::vector<Slider>& sliders) {
  for (std::size_t k = 0; k < item.items.size(); ++k) {
    const std::string key = item.is_list() ? std::to_string(k + 1) : item.items[k].key;
    add_set_sliders(item.items[k], path.empty() ? key : path + "." + key, analysis, subject, sliders);
  }
  const Subject::Part& part = subject.analyses.at(analysis);
  const Parameter* parameter = part.model->assembly.find(path);
  const std::optional<double> value = item.is_scalar() ? parse_number(item.text) : std::nullopt;
  if (parameter == nullptr || !value || part.roles.contains(path)) return;
  Slider& slider = sliders.emplace_back(slider_of(*parameter, *value, part, subject));
  slider.path = path_of_analyses + analysis + ".set." + path;
  slider.group = "Set in " + analysis;
  slider.is_default = false;
  slider.place = item.place;
}

}  // namespace

Changes values_of(const BoundModel& model) {
  Changes values;
  for (const Parameter& parameter : model.assembly.parameters) {
    const std::optional<double> value = model.resolve(parameter.definition).number();
    if (value && std::isfinite(*value)) values[parameter.path] = *value;
  }
  return values;
}

std::vector<Slider> sliders_of(const Subject& subject) {
  const Assembly& model = subject.whole.model->assembly;
  const Changes values = values_of(*subject.whole.model);
  std::vector<Slider> sliders;
  for (const Parameter& parameter : model.parameters) {
    if (values.contains(parameter.path))
      sliders.push_back(slider_of(parameter, values.at(parameter.path), subject.whole, subject));
  }
  for (const Parameter& zero : model.zero_entries) {
    Slider& slider = sliders.emplace_back(slider_of(zero, 0, subject.whole, subject));
    slider.label = zero.meaning;
    slider.is_default = true;
  }
  for (Slider& slider : sliders) note_overrides(subject, slider);
  for (const auto& [name, part] : subject.analyses) {
    if (const Item* set = part.settings.find("set")) add_set_sliders(*set, "", name, subject, sliders);
  }
  return sliders;
}

}  // namespace ceifa
