#pragma once

#include "solving/chooser.hpp"
#include "solving/compiled.hpp"

namespace ceifa {

/// The state of a Course. Its legs and stops are in course.cpp, the search for what happens inside a step in
/// course_events.cpp, and what it does when the method gets stuck in course_trouble.cpp.
class Course::Progress {
 public:
  explicit Progress(const CourseOptions& options) : options_(options) {}

  void start(Run& run);
  void advance(Course& course, Stepper& stepper);
  void arrive();
  void review();
  void jacobian(double time, std::span<const double> y, std::span<double> out);
  void allowed_errors(std::span<const double> y, std::span<double> out) const;

  Leg leg;
  Evaluator rates;
  double tolerance = 0;
  bool finished = true;
  std::vector<double> sizes, allowed;

 private:
  struct Event {
    double time;
    std::size_t guard;
  };

  const System& system() const { return run_->problem->system(); }
  const Problem::Compiled& compiled() const { return run_->problem->compiled(); }
  double now() const { return origin_ + leg.time; }
  bool is_due(double moment) const { return moment <= origin_ + leg.time + blur_; }

  /// Turns the leg's y into the states themselves, to begin a new leg from.
  void leave_leg(double moment);
  void begin_leg(const Guard* failed);
  void enter_regime(const Field& field);
  void set_guards();
  void note_limits();
  void first_step();
  void write_rows();
  void set_stop();
  void watch(double time, std::span<const double> y, double step, std::vector<double>& out);

  std::optional<Event> first_event(Course& course, Stepper& stepper);
  void cross(std::size_t guard);

  void stall();
  void empty(std::size_t state, double moment, bool underflow);
  void give_up(std::string message, Outcome::Status status = Outcome::Status::failed);
  void give_up_unbounded(std::size_t state);
  double spectral_radius();
  std::vector<double> states() const;

  CourseOptions options_;
  Run* run_ = nullptr;
  const CompiledRegime* regime_ = nullptr;
  Chooser chooser_;
  Evaluator watch_, row_, jacobian_;
  bool jacobian_bound_ = false;
  bool restarted_ = false;
  std::string name_;
  double origin_ = 0;  ///< The time at which the leg began.
  double stop_ = 0, jump_ = 0, blur_ = 0, reviewed_at_ = 0;
  std::size_t next_row_ = 0, shocks_ = 0, steps_ = 0, reviews_ = 0, idle_events_ = 0;
  std::vector<double> levels_, inputs_, scratch_, least_changes_;
  std::vector<double> logarithms_;  ///< Of the states that were followed as such; else NaN.
  double before_time_ = 0;
  std::vector<double> before_y_, before_watched_;
};

}  // namespace ceifa
