#include "analysis/fitting/observations.hpp"

#include "input/keys.hpp"

namespace ceifa {
namespace {

bool chooses_second(Keys& keys, const std::string& key, const Names& words) {
  const Item* item = keys.optional(key);
  if (item == nullptr) return false;
  const auto index = index_of(words, lower_case(item->as_text(keys.path_of(key))));
  if (!index)
    item->place.fail(keys.path_of(key) + " cannot be '" + item->text + "'. " + suggestion(item->text, words) +
                     (key == "scale" ? ". A known factor belongs in `of`" : ""));
  return *index == 1;
}

Observed read_column(const Request& request, const Item& entry, const BoundModel& model) {
  const std::string path = request.path_of("observe." + entry.key);
  if (entry.is_scalar()) return {entry.key, request.formula(entry, path, model)};
  Keys keys(entry, path, "{of: N, scale: free}");
  const bool free_scale = chooses_second(keys, "scale", {"fixed", "free"});
  const bool normal = chooses_second(keys, "error", {"lognormal", "normal"});
  const Item& of = keys.required("of", "the state, output or formula that the column measures");
  keys.finish();
  return {entry.key, request.formula(of, path + ".of", model), free_scale, !normal};
}

void take_rows(const DataTable& table, std::size_t index, const Observations& data, double series_end,
               Observed& column) {
  for (std::size_t row = 0; row < table.axis.size(); ++row) {
    const double value = table.columns[index][row];
    if (std::isnan(value)) continue;
    const Place& place = table.places[index][row];
    const std::string what = "the column " + column.name + " at " + rounded_text(table.axis[row], 10);
    if (column.lognormal && value <= 0) {
      place.fail(what + " is " + (value == 0 ? "zero" : "negative") +
                 ", which lognormal error cannot give. Leave it empty if it is missing, or add `error: normal`");
    }
    if (table.axis[row] > series_end)
      place.fail(what + " is past the end of the catch series, " + rounded_text(series_end, 10) +
                 ". Add the missing catches, or remove the observation");
    if (table.axis[row] < data.from)
      place.fail(what + " is before the run starts at " + rounded_text(data.from, 10) +
                 ". Add the missing catches, or remove the observation");
    column.times.push_back(table.axis[row]), column.values.push_back(value);
  }
}

}  // namespace

std::size_t Observations::count() const {
  std::size_t total = 0;
  for (const Observed& column : columns) total += column.times.size();
  return total;
}

double Observations::last_time() const {
  double last = from;
  for (const Observed& column : columns) last = column.times.empty() ? last : std::max(last, column.times.back());
  return last;
}

double Observations::spacing() const {
  Numbers gaps;
  for (const Observed& column : columns) {
    for (std::size_t k = 1; k < column.times.size(); ++k) gaps.push_back(column.times[k] - column.times[k - 1]);
  }
  std::ranges::sort(gaps);
  return gaps.empty() ? 1 : gaps[gaps.size() / 2];
}

Observations Observations::up_to(double time) const {
  Observations part = *this;
  for (Observed& column : part.columns) {
    const auto kept = static_cast<std::size_t>(std::ranges::upper_bound(column.times, time) - column.times.begin());
    column.times.resize(kept < column.fewest() ? 0 : kept);
    column.values.resize(column.times.size());
  }
  return part;
}

Observations read_observations(const Request& request, const BoundModel& model) {
  Observations data;
  TableRequest wanted;
  const auto entries = request.entries("observe", "{index: {of: N, scale: free}}");
  if (entries.empty())
    request.fail("observe", request.path_of("observe") + " is empty: name at least one column of the data");
  for (const Item& entry : entries)
    data.columns.push_back(read_column(request, entry, model)), wanted.columns.push_back(entry.key);
  if (const Item* name = request.find("time_column"))
    wanted.axis_column = name->as_text(request.path_of("time_column"));
  wanted.decimal = read_decimal(request.find("decimal"), request.path_of("decimal"));
  const DataTable table = read_table(request.scene().files->open(request.at("data"), request.path_of("data")), wanted);
  Ledger& ledger = *request.scene().ledger;
  for (const std::string& notice : table.notices) {
    if (!index_of(ledger.notices, notice)) ledger.notices.push_back(notice);
  }

  const auto [series_start, series_end] = model.data_span();
  const Quantity from = request.quantity("from", model, std::max(table.axis.front(), series_start));
  if (!from.is_constant()) request.fail("from", request.path_of("from") + " must be a plain number");
  data.from = from({});
  if (request.find("from") == nullptr && series_start > -infinity && series_start < data.from) {
    ledger.warnings.push_back("the run starts at the data file's first time, " + rounded_text(data.from, 10) +
                              ", so the catches before it are not used. Add `from: " + rounded_text(series_start, 10) +
                              "` to use them");
  }
  if (model.system.dynamics == Dynamics::map && series_start > -infinity &&
      std::abs(std::remainder(data.from - series_start, 1)) > 1e-9) {
    request.fail("from", "the run would start at " + rounded_text(data.from, 10) +
                             ", between two steps of the catch series. Add `from: " + rounded_text(series_start, 10) +
                             "`");
  }
  for (std::size_t k = 0; k < data.columns.size(); ++k) {
    Observed& column = data.columns[k];
    take_rows(table, k, data, series_end, column);
    if (column.times.size() < column.fewest()) {
      entries[k].key_place.fail(
          "the column " + column.name +
          (column.times.empty() ? " is empty" : " has only " + std::to_string(column.times.size()) + " values") +
          ", and needs at least " + std::to_string(column.fewest()));
    }
  }
  data.until = series_end < infinity ? series_end : data.last_time();
  if (model.system.dynamics == Dynamics::map) data.until = data.from + std::ceil(data.until - data.from - 1e-9);
  return data;
}

}  // namespace ceifa
