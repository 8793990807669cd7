#include <fcntl.h>

#include "input/sha256.hpp"
#include "output/folder.hpp"
#include "output/gnuplot.hpp"
#include "output/spools.hpp"
#include "result/csv.hpp"
#include "session/plan.hpp"

namespace ceifa {
namespace {

namespace fs = std::filesystem;

void write_table(const Table& table, const fs::path& path) {
  constexpr std::size_t block_bytes = 1 << 20;
  File file(path, O_WRONLY | O_CREAT | O_TRUNC);
  std::string text = csv::header(table);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    csv::append_row(text, table, row);
    if (text.size() > block_bytes) check_interrupt(), file.write(text), text.clear();
  }
  file.write(text);
  file.close();
}

/// Returns the SVG of each figure. One that cannot be drawn is dropped from its report, with a warning.
std::map<std::string, std::string> draw_figures(Record& record, const ResultFolder& folder, const RunOptions& options) {
  struct Job {
    const Figure* figure;
    std::string stem;
    std::string drawing{}, error{};
  };
  std::vector<Job> jobs;
  for (const Report& report : record.reports) {
    for (const Figure& figure : report.figures) jobs.push_back({&figure, report.name + "/" + figure.name});
  }
  // SVG comes last, so that its script is the one that stays.
  for (const std::string& format : joined(options.figure_formats, {"svg"}))
    std::erase(record.figure_formats, format), record.figure_formats.push_back(format);
  Workers(options.threads).each(jobs.size(), [&](std::size_t k) {
    Job& job = jobs[k];
    const fs::path script = folder.staged(job.stem + ".gp");
    for (const std::string& format : record.figure_formats) {
      write_file(script, gnuplot_script(*job.figure, format));
      try {
        if (run_gnuplot(script, folder.staged(job.stem + "." + format)) && format == "svg")
          job.drawing = read_file(folder.staged(job.stem + ".svg"));
      } catch (const Error& error) {
        job.error = "the figure " + job.stem + "." + format + " was not drawn: " + error.what();
      }
    }
  });
  std::map<std::string, std::string> drawings;
  const std::string no_gnuplot =
      "gnuplot is not installed, so no figures were drawn; the tables are complete. Install gnuplot-nox and run again";
  for (Job& job : jobs) {
    if (!job.error.empty()) record.warnings.push_back(job.error);
    if (job.error.empty() && job.drawing.empty() && !index_of(record.notices, no_gnuplot))
      record.notices.push_back(no_gnuplot);
    if (!job.drawing.empty()) drawings[job.stem] = std::move(job.drawing);
  }
  for (Report& report : record.reports)
    std::erase_if(report.figures,
                  [&](const Figure& figure) { return !drawings.contains(report.name + "/" + figure.name); });
  return drawings;
}

/// All that the rows of an analysis depend on.
std::string resume_key(const Plan& plan, const std::string& analysis) {
  const Names needed = plan.selected({analysis});
  const Record record = plan.record(needed);
  std::string text = CEIFA_VERSION + plan.filled_in(needed);
  for (const Record::Plugin& plugin : record.plugins) text += plugin.sha256;
  for (const Record::Input& data : std::span(record.inputs).subspan(1)) text += data.sha256;
  return sha256(text);
}

}  // namespace

Record run_into_folder(Plan& plan, const fs::path& path, const RunOptions& options, const Surroundings& surroundings) {
  const Names names = plan.selected(options.only);
  for (const std::string& format : options.figure_formats) {
    if (!index_of({"svg", "pdf", "png"}, format))
      throw InputError("a figure cannot be drawn as '" + format + "'. The formats are svg, pdf and png");
  }
  if (surroundings.cluster != nullptr && surroundings.cluster->rank() > 0) {
    MemorySpool unused;
    RunOptions helping = options;
    helping.figures = false;
    plan.run(helping, surroundings, [&](const std::string& /*analysis*/) -> Spool& { return unused; });
    return {};
  }

  ResultFolder folder(path);
  const std::string experiment = plan.filled_in(names);
  Record record = plan.record(names);
  folder.reserve_file("experiment.yaml", experiment);
  folder.reserve_file("results.json");
  if (options.figures) folder.reserve_file("report.html");
  for (const DataFiles::File& file : plan.files().files()) folder.reserve_file(file.copy_name, file.source->bytes);
  for (const std::string& name : names) folder.reserve_folder(name);
  write_file(folder.staged("experiment.yaml"), experiment);
  for (const DataFiles::File& file : plan.files().files())
    write_file(folder.staged(file.copy_name), file.source->bytes);

  std::map<std::string, FileSpool> spools;
  record.reports = plan.run(options, surroundings, [&](const std::string& name) -> Spool& {
    return spools.try_emplace(name, folder.resume_folder() / name, [&plan, name] { return resume_key(plan, name); })
        .first->second;
  });
  for (const Report& report : record.reports) {
    const auto file = [&](const std::string& table) { return folder.staged(fs::path(report.name) / (table + ".csv")); };
    for (const std::string& table : report.spooled) spools.at(report.name).deliver(table, file(table));
    for (const Table& table : report.tables) write_table(table, file(table.name));
  }
  if (options.figures) {
    const auto drawings = draw_figures(record, folder, options);
    write_file(folder.staged("report.html"), report_page(record, drawings));
  }
  write_file(folder.staged("results.json"), results_json(record));
  append(record.notices, folder.commit());
  return record;
}

Experiment::Experiment(const fs::path& file, const LoadOptions& options)
    : plan_(std::make_shared<Plan>(file, options)) {}

std::vector<Result> Experiment::run(const RunOptions& options) const {
  std::map<std::string, MemorySpool> spools;
  RunOptions plain = options;
  plain.figures = false;
  std::vector<Result> results;
  for (Report& report : plan_->run(plain, {}, [&](const std::string& name) -> Spool& { return spools[name]; })) {
    for (const std::string& table : report.spooled) report.tables.push_back(spools[report.name].table(table));
    results.push_back(std::move(static_cast<Result&>(report)));
  }
  return results;
}

std::vector<Result> Experiment::run_into(const fs::path& folder, const RunOptions& options) const {
  const Record record = run_into_folder(*plan_, folder, options);
  return {record.reports.begin(), record.reports.end()};
}

}  // namespace ceifa
