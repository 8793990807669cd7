#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <tuple>

#include "explore/changed_file.hpp"
#include "explore/pins.hpp"
#include "explore/plotters.hpp"

namespace ceifa {

/// An experiment file that is run again and again with changes. Any number of threads may call it.
class Explorer {
 public:
  struct Description {
    std::string stamp;  ///< Changes when the file or its data are saved.
    std::string title{}, error{};
    std::vector<Slider> sliders{};
    Names analyses{};
  };

  /// An axis on which a click sets a starting value. Its ends are at these shares of the picture, from the bottom left.
  struct StartAxis {
    std::string path;
    Span shares, values;
    bool log;
  };

  struct Drawing {
    std::string caption, svg{};
    std::vector<std::vector<StartAxis>>
        starts{};  ///< For each panel: across, and up, whose path is empty unless it is a state.
  };

  struct Display {
    std::string question{}, answer{}, error{};
    Names doubts{};
    std::vector<Drawing> drawings{};
    Changes values{};
    bool lacks_the_pinned_run = false;
  };

  /// An analysis on one page. Pages do not stop each other's work.
  struct Job {
    std::string page, analysis;

    bool operator<(const Job& other) const { return std::tie(page, analysis) < std::tie(other.page, other.analysis); }
  };

  /// Throws InputError if the file cannot be run.
  explicit Explorer(Input input);

  /// If the file has become wrong, this is the last that was right, with the error.
  Description description();
  /// Runs an analysis. A later call for that job, or stop(), makes this throw Interrupted. It throws InputError for a
  /// wrong value.
  Display view(const Job& job, const Changes& changes, const std::optional<Trial>& pinned);
  void pin(const Trial& trial) { pins_.pin(trial); }
  void stop(const Job& job);
  void stop_all() { is_closing_ = true; }
  const Input& input() const { return input_; }

 private:
  std::string stamp() const;
  void load();
  /// None if that run failed, or was not made before the file changed.
  std::vector<Figure> pinned_figures(const std::string& analysis, const Trial& pinned, const std::string& stamp);

  Input input_;
  Plotters plotters_;
  std::atomic<bool> is_closing_ = false;
  std::mutex mutex_;
  Description description_;
  Names watched_files_;
  std::chrono::steady_clock::time_point next_try_;
  std::map<Job, std::size_t> turns_;
  Pins pins_;
};

}  // namespace ceifa
