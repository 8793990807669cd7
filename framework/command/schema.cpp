#include <iostream>
#include <nlohmann/json.hpp>

#include "analysis/core/types.hpp"
#include "command/commands.hpp"

namespace ceifa {
namespace {

using Json = nlohmann::ordered_json;
using Form = Declaration::Form;
using Shape = AnalysisKey::Shape;

Json reference(const std::string& name) { return {{"$ref", "#/definitions/" + name}}; }
Json of_type(const Names& types) { return {{"type", types}}; }
Json list_of(const Json& entry) { return {{"type", "array"}, {"items", entry}}; }
Json map_of(const Json& entry) { return {{"type", Names{"object", "null"}}, {"additionalProperties", entry}}; }
Json closed_object() { return {{"type", "object"}, {"properties", Json::object()}, {"additionalProperties", false}}; }
Json number_or_formula() { return of_type({"number", "string"}); }
Json either(const std::vector<Json>& choices) { return {{"anyOf", choices}}; }

/// Type names ignore letter case.
Json any_case(const Names& words) {
  Names patterns;
  for (const std::string& word : words) {
    patterns.emplace_back();
    for (const char letter : lower_case(word))
      patterns.back() += letter >= 'a' && letter <= 'z'
                             ? std::string{'[', letter, static_cast<char>(letter - 'a' + 'A'), ']'}
                             : std::string(1, letter);
  }
  return {{"type", "string"}, {"pattern", "^(" + join(patterns, "|") + ")$"}};
}

Json word_from(const Names& words) { return either({Json{{"enum", words}}, any_case(words)}); }
Json has_type(const Names& words) {
  return {{"type", "object"}, {"properties", {{"type", any_case(words)}}}, {"required", Names{"type"}}};
}

Json schema_of(const Declaration& key) {
  Json number = number_or_formula();
  const Range& range = key.options.range;
  if (std::isfinite(range.from)) number[range.excludes_from ? "exclusiveMinimum" : "minimum"] = range.from;
  if (std::isfinite(range.to)) number["maximum"] = range.to;
  if (key.options.default_value) number["default"] = *key.options.default_value;
  switch (key.form) {
    case Form::parameter:
    case Form::formula:
    case Form::text: return number;
    case Form::parameters:
    case Form::names: return list_of(number);
    case Form::formulas: return map_of(number);
    case Form::choice: return word_from(key.words);
    case Form::flag: return of_type({"boolean"});
    case Form::matrix: return either({of_type({"string"}), list_of(list_of(number))});
    case Form::harvest: return either({reference("harvest"), list_of(reference("harvest")), of_type({"null"})});
    case Form::part: break;
  }
  std::vector<Json> choices{reference(key.words[0])};
  if (!key.fallback.empty()) choices.push_back(reference(key.words[0] + "." + key.fallback));
  if (key.words[0] == Schedule::kind) choices.push_back(number);
  if (!key.required) choices.push_back(of_type({"null"}));
  return either(choices);
}

Json schema_of(const Offer& offer) {
  Json schema = closed_object();
  schema["description"] = offer.summary;
  schema["properties"]["type"] = any_case(joined({offer.name}, offer.aliases));
  for (const Declaration& key : declarations_of(offer)) {
    Json* group = &schema;
    const Names parts = split(key.key, '.');
    for (const std::string& part : std::span(parts).first(parts.size() - 1)) {
      if (!(*group)["properties"].contains(part)) (*group)["properties"][part] = closed_object();
      group = &(*group)["properties"][part];
    }
    ((*group)["properties"][parts.back()] = schema_of(key))["description"] = key.meaning;
    if (key.required) (*group)["required"].push_back(parts.back());
    if (key.form == Form::matrix)
      schema["patternProperties"]["^" + key.key + R"(\.[0-9]+\.[0-9]+$)"] = number_or_formula();
  }
  return schema;
}

Json schema_of(const AnalysisType& type) {
  Json schema = closed_object();
  schema["type"] = Names{"object", "null"};
  schema["description"] = type.summary;
  for (const AnalysisKey& key : type.keys) {
    Json& entry = schema["properties"][key.key];
    entry = key.shape == Shape::flag   ? of_type({"boolean"})
            : key.shape == Shape::list ? of_type({"array"})
            : key.shape == Shape::map  ? of_type({"object", "null"})
            : key.shape == Shape::any  ? Json::object()
                                       : number_or_formula();
    if (key.key == "of") entry = either({of_type({"string"}), reference("analysis")});
    if (key.key == "solver") entry = either({of_type({"string"}), reference("solver")});
    entry["description"] = key.meaning;
    if (key.required) schema["required"].push_back(key.key);
  }
  return schema;
}

/// Adds KIND.NAME, and makes KIND choose it by its `type`.
void define(Json& definitions, const std::string& kind, const Names& names, const Json& schema) {
  definitions[kind + "." + names[0]] = schema;
  Json& chooser = definitions[kind];
  Names all = chooser.contains("properties") ? chooser["properties"]["type"]["anyOf"][0]["enum"].get<Names>() : Names{};
  chooser["properties"]["type"] = word_from(joined(all, names));
  chooser["allOf"].push_back({{"if", has_type(names)}, {"then", reference(kind + "." + names[0])}});
}

}  // namespace

std::string schema_text(const Catalogue& catalogue) {
  Json definitions;
  for (const std::string& kind : joined(plugin_kinds, {"analysis"}))
    definitions[kind] = {{"type", "object"}, {"required", Names{"type"}}};
  for (const Offer& offer : catalogue.offers()) {
    try {
      define(definitions, offer.kind, joined({offer.name}, offer.aliases), schema_of(offer));
    } catch (const Error& error) {
      std::cerr << "warning: " << error.what() << '\n';
    }
  }
  Json analyses{{"type", "object"}, {"additionalProperties", reference("analysis")}};
  for (const AnalysisType& type : analysis_types()) {
    define(definitions, "analysis", {type.name}, schema_of(type));
    analyses["properties"][type.name] = {{"if", {{"type", "object"}, {"required", Names{"type"}}}},
                                         {"then", reference("analysis")},
                                         {"else", reference("analysis." + type.name)}};
  }
  Json root = closed_object();
  root["$schema"] = "http://json-schema.org/draft-07/schema#";
  root["title"] = "Ceifa experiment";
  root["required"] = Names{"model", "analyses"};
  root["properties"] = {{"format", {{"const", 1}}},
                        {"title", number_or_formula()},
                        {"plugins", either({of_type({"string"}), list_of(of_type({"string"}))})},
                        {"parameters", map_of(number_or_formula())},
                        {"model", reference("model")},
                        {"initial", map_of(either({number_or_formula(), reference("schedule")}))},
                        {"analyses", analyses}};
  root["definitions"] = definitions;
  return root.dump(1, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace ceifa
