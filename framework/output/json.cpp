#include <nlohmann/json.hpp>

#include "output/record.hpp"

namespace ceifa {
namespace {

using Json = nlohmann::ordered_json;

Json json_of(const Value& value) {
  constexpr double largest_whole = 1e15;
  if (const auto* number = std::get_if<double>(&value)) {
    return *number == std::floor(*number) && std::abs(*number) < largest_whole
               ? Json(static_cast<std::int64_t>(*number))
               : Json(*number);
  }
  if (const auto* truth = std::get_if<bool>(&value)) return *truth;
  const auto* word = std::get_if<std::string>(&value);
  return word != nullptr ? Json(*word) : Json();
}

Json json_of(const Report& report, const Names& figure_formats) {
  Json entry{{"type", report.type}, {"values", Json::object()}, {"tables", Json::array()}, {"figures", Json::array()}};
  for (const NamedValue& named : report.values) entry["values"][named.name] = json_of(named.value);
  for (const std::string& table : table_names(report)) entry["tables"].push_back(report.name + "/" + table + ".csv");
  for (const Figure& figure : report.figures) {
    for (const std::string& format : figure_formats)
      entry["figures"].push_back(report.name + "/" + figure.name + "." + format);
  }
  entry["notes"] = report.notes;
  entry["warnings"] = report.warnings;
  if (report.seed) entry["seed"] = *report.seed;
  if (!report.error.empty()) entry["error"] = report.error;
  return entry;
}

}  // namespace

Names table_names(const Report& report) {
  Names names = report.spooled;
  for (const Table& table : report.tables) names.push_back(table.name);
  return names;
}

std::string results_json(const Record& record) {
  Json root{{"format", 1},
            {"version", CEIFA_VERSION},
            {"title", record.title},
            {"analyses", Json::object()},
            {"seeds", Json::object()},
            {"plugins", Json::array()},
            {"inputs", Json::array()}};
  for (const Report& report : record.reports) {
    root["analyses"][report.name] = json_of(report, record.figure_formats);
    if (report.seed) root["seeds"][report.name] = *report.seed;
  }
  for (const Record::Plugin& plugin : record.plugins) {
    root["plugins"].push_back({{"kind", plugin.kind}, {"type", plugin.name}, {"library", plugin.library}});
    if (!plugin.sha256.empty()) root["plugins"].back()["sha256"] = plugin.sha256;
  }
  for (const Record::Input& input : record.inputs)
    root["inputs"].push_back({{"file", input.name}, {"sha256", input.sha256}});
  root["notices"] = record.notices;
  root["warnings"] = record.warnings;
  return root.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace ceifa
