#include "analysis/core/timeline.hpp"

#include "input/limits.hpp"
#include "numerics/linear.hpp"

namespace ceifa {
namespace {

bool is_whole(double value) {
  return std::abs(value - std::round(value)) <= 1e-9 * std::max(1.0, std::abs(value) * 1e-6);
}

}  // namespace

Timeline::Timeline(const Request& request, ModelPointer model, double rows)
    : model_(std::move(model)), rows_(rows), after_fit_(request.scene().after != nullptr) {
  const double first = model_->data_span().first;
  from_ = request.quantity("from", *model_, !after_fit_ && first > 0 ? first : request.start_time());
  const auto is_set = [&](const State& state) { return request.overrides("initial." + state.name); };
  if (after_fit_ && !(from_.is_constant() && from_({}) == request.start_time()) &&
      !std::ranges::all_of(model_->system.states, is_set)) {
    request.fail("from",
                 "after a fit the run starts at " + rounded_text(request.start_time(), 10) +
                     ", with the states that the fit ends in. To start at another time, also `set` each initial value");
  }
  until_ = request.quantity("until", *model_);
  step_ = request.quantity("step", *model_);
  model_->require_initial(request.at("until").key_place, request.type());
}

Span Timeline::span(View values) const {
  const Span span{from_(values), until_(values)};
  if (span.to - span.from >= 1e300) throw Error("the run is over the limit of 1e300 units of time");
  if (!(span.to >= span.from)) {
    throw Error("`until` is " + rounded_text(span.to, 10) + ", before the run starts at " +
                rounded_text(span.from, 10) + (after_fit_ ? ", where the fit ends. It is a date, not a duration" : ""));
  }
  if (model_->system.dynamics == Dynamics::map) {
    if (!is_whole(span.to - span.from))
      throw Error("a map moves in whole steps, so `until` must be a whole number of steps after `from`");
    if (span.to - span.from > static_cast<double>(limits::steps))
      throw Error("the run is over the limit of " + std::to_string(limits::steps) + " steps");
  }
  model_->check_between(values, span.from, span.to);
  return span;
}

Numbers Timeline::times(View values, std::size_t width) const {
  const auto [from, until] = span(values);
  const bool is_map = model_->system.dynamics == Dynamics::map;
  double step = step_(values);
  if (std::isnan(step)) step = is_map || until == from ? 1 : round_step(until - from, rows_);
  if (!(step > 0)) throw Error("`step` must be positive");
  if (is_map && !(is_whole(step) && step > 0.5))
    throw Error("a map moves in whole steps, so `step` must be a whole number");
  const double count = std::ceil((until - from) / step - 1e-9);
  const auto most = std::min(limits::table_rows, limits::table_cells / width);
  if (count >= static_cast<double>(most))
    throw Error("a table of " + rounded_text(count + 1, 3) + " rows is over the limit of " + std::to_string(most) +
                ". Make `step` longer");
  Numbers moments{from};
  const double size = std::max(std::abs(from), std::abs(until));
  for (std::size_t k = 1; static_cast<double>(k) < count; ++k)
    moments.push_back(tidied(from + static_cast<double>(k) * step, size));
  if (until > from) moments.push_back(until);
  return moments;
}

Table trajectory_table(const Names& variables, View times, View rows) {
  Table table("trajectory", joined({"t"}, variables));
  table.columns[0].numbers.assign(times.begin(), times.end());
  const std::size_t width = rows.size() / times.size();
  for (std::size_t i = 0; i < variables.size(); ++i) {
    for (std::size_t row = 0; row < times.size(); ++row) table.columns[i + 1].numbers.push_back(rows[row * width + i]);
  }
  return table;
}

Figure time_figure(const Table& table, std::size_t together, Dynamics dynamics) {
  constexpr double alike = 20;
  constexpr std::size_t few_steps = 61;
  Figure figure{"trajectory", "The run over time."};
  const Numbers& times = table.columns[0].numbers;
  double shared_peak = 0;
  for (std::size_t i = 1; i < table.columns.size(); ++i) {
    const Column& column = table.columns[i];
    const double size = largest_magnitude(column.numbers);
    if (i <= together ? i > most_panels : size == 0) continue;
    const bool joins =
        i > 1 && i <= together && (together > 3 || (size < alike * shared_peak && shared_peak < alike * size));
    if (i == 1) shared_peak = size;
    if (!joins && figure.panels.size() == most_panels) continue;
    if (!joins) figure.panels.push_back({.x = {"time"}, .y = {column.name, wants_log_axis(column.numbers)}});
    Panel& panel = joins ? figure.panels[0] : figure.panels.back();
    if (joins)
      panel.y = {together > 3 ? "states" : panel.y.label + ", " + column.name,
                 panel.y.log && std::ranges::min(column.numbers) > 0};
    if (joins) panel.series[0].label = table.columns[1].name;
    const int colour = static_cast<int>(std::min(i, most_panels + 1) - 1);
    panel.series.push_back({Mark::line, colour, joins ? column.name : "", times, column.numbers});
    if (dynamics == Dynamics::map && times.size() <= few_steps)
      panel.series.push_back({Mark::points, colour, "", times, column.numbers});
  }
  if (together > most_panels) figure.caption += " Only the first " + std::to_string(most_panels) + " states are drawn.";
  return figure;
}

}  // namespace ceifa
