#include <unistd.h>

#include <chrono>
#include <csignal>
#include <iostream>

#include "command/commands.hpp"

namespace ceifa {
namespace {

/// Drawn on a terminal, once an analysis has run for a moment.
class ProgressBar {
 public:
  void update(const std::string& analysis, std::size_t done, std::size_t total) {
    const auto now = Clock::now();
    if (analysis != analysis_ || done < first_) analysis_ = analysis, first_ = done, started_ = drawn_ = now;
    if (done == total) return clear();
    if (now - drawn_ < std::chrono::milliseconds(200) || done == first_) return;
    drawn_ = now;
    shown_ = true;
    const auto seconds = std::lround(std::chrono::duration<double>(now - started_).count() *
                                     static_cast<double>(total - done) / static_cast<double>(done - first_));
    const std::size_t filled = width * done / total;
    std::cerr << '\r' << analysis.substr(0, 24) << " [" << std::string(filled, '#') << std::string(width - filled, '.')
              << "] " << 100 * done / total << "%, "
              << (seconds < 120 ? std::to_string(seconds) + " s" : std::to_string(seconds / 60) + " min")
              << " left\033[K";
  }

  void clear() {
    if (std::exchange(shown_, false)) std::cerr << "\r\033[K";
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::size_t width = 30;

  std::string analysis_;
  std::size_t first_ = 0;
  Clock::time_point started_, drawn_;
  bool shown_ = false;
};

/// The first signal asks the work to stop; a second of the same kind ends the process.
void stop_on_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { request_interrupt(); };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction before {};
    if (sigaction(signal, nullptr, &before) == 0 && (signal != SIGHUP || before.sa_handler != SIG_IGN))
      sigaction(signal, &action, nullptr);
  }
}

/// Null unless a launcher started several ranks.
std::shared_ptr<const Cluster> join_cluster() {
  const auto variable = [](const char* name) {
    const char* text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): Ceifa never sets a variable
    return parse_number(text != nullptr ? text : "").value_or(0);
  };
  const bool launched =
      variable("OMPI_COMM_WORLD_SIZE") > 1 || variable("PMI_SIZE") > 1 ||
      (std::getenv("PMIX_RANK") != nullptr && variable("SLURM_STEP_NUM_TASKS") > 1);  // NOLINT(concurrency-mt-unsafe)
  if (!launched) return nullptr;
  Catalogue catalogue;
  catalogue.load_on_demand("cluster");
  const auto offers = catalogue.of_kind(Cluster::kind);
  if (offers.empty())
    throw InputError(
        "several ranks were launched, but the MPI plugin is not installed. Build Ceifa with libopenmpi-dev, or run it "
        "without the launcher\n" +
        join(catalogue.problems(), "\n"));
  Draft draft;
  Item nothing;
  return std::static_pointer_cast<const Cluster>(Reader(draft, nothing, "").construct(*offers[0]));
}

void print_remarks(const Record& record) {
  for (const std::string& notice : record.notices) std::cerr << "note: " << notice << '\n';
  for (const std::string& warning : record.warnings) std::cerr << "warning: " << warning << '\n';
}

int tell(const Record& record, const RunCommand& command, const std::filesystem::path& folder) {
  int status = 0;
  print_remarks(record);
  for (const Report& report : record.reports) {
    if (!command.quiet) std::cout << summary_text(report) << std::flush;
    for (const std::string& warning : report.warnings)
      std::cerr << "warning: " << report.name << ": " << warning << '\n';
    if (!report.error.empty())
      std::cerr << "error: " << report.name << ": " << report.error << '\n', status = status_failed;
  }
  if (!command.quiet)
    std::cout << "Results: " << (folder / (command.run.figures ? "report.html" : "results.json")).string() << '\n';
  return status;
}

}  // namespace

int run_experiment(const RunCommand& command) {
  Plan plan(std::filesystem::path(command.file), command.load);
  const std::filesystem::path folder =
      command.out.empty() ? "results" / std::filesystem::path(command.file).stem() : std::filesystem::path(command.out);
  const auto cluster = join_cluster();
  stop_on_signals();
  ProgressBar bar;
  Surroundings surroundings{cluster.get()};
  if (!command.quiet && isatty(STDERR_FILENO) != 0)
    surroundings.progress = [&](const std::string& analysis, std::size_t done, std::size_t total) {
      bar.update(analysis, done, total);
    };
  try {
    const Record record = run_into_folder(plan, folder, command.run, surroundings);
    bar.clear();
    return cluster && cluster->rank() > 0 ? 0 : tell(record, command, folder);
  } catch (const Interrupted&) {
    bar.clear();
    std::cerr << "Interrupted. Earlier results are unchanged, and the same command resumes a sweep where it stopped.\n";
    if (cluster) cluster->abort(status_interrupted);
    return status_interrupted;
  } catch (const std::exception& error) {
    bar.clear();
    if (!cluster) throw;
    std::cerr << "error: " << error.what() << '\n';
    cluster->abort(dynamic_cast<const InputError*>(&error) != nullptr ? status_wrong_input : status_failed);
    throw;
  }
}

int check_experiment(const RunCommand& command) {
  const Plan plan(std::filesystem::path(command.file), command.load);
  Record record = plan.record(plan.selected());
  append(record.warnings, plan.warnings());
  print_remarks(record);
  std::cout << command.file << " is ready to run: the model " << record.model << ", with " << join(plan.selected())
            << ".\n";
  return 0;
}

void print_equations(const RunCommand& command) {
  const Record record = Plan(std::filesystem::path(command.file), command.load, Plan::Scope::model).record({});
  print_remarks(record);
  std::cout << join(record.equations, "\n") << (record.parameters.empty() ? "\n" : "\n\n");
  for (const Record::Parameter& parameter : record.parameters)
    std::cout << parameter.path << " = " << parameter.value << '\n';
}

}  // namespace ceifa
