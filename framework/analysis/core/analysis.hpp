#pragma once

#include "analysis/core/workers.hpp"
#include "assembly/bound_model.hpp"
#include "result/report.hpp"

namespace ceifa {

/// Where a fit ends: what an analysis `after` it starts from.
struct Fitted {
  ModelText text;  ///< With the estimates in place.
  Names paths, states;
  double end_time = 0;
  Numbers end_states;
  std::vector<Numbers> replicates;  ///< Of the bootstrap: the estimates, and then the states at the end.
  bool will_have_replicates = false;
  bool converged = true;
};

struct Findings : Report {
  std::shared_ptr<const Fitted> fitted;
  Numbers orbit;  ///< Rows of Analysis::orbit_names(), for a sweep's orbit diagram.
};

/// What an analysis is run with.
struct Workplace {
  const Workers& workers;
  Spool* spool = nullptr;
  bool tables = false;  ///< False in a sweep, which wants only the values.
  bool figures = false;
};

/// One run of a sweep.
struct Brief {
  std::vector<Value> values;
  std::string error, warning;
  Numbers orbit;
};

/// An analysis that is checked and compiled. It is immutable, and runs for any values of the `outer` paths: those that
/// an enclosing sweep varies.
class Analysis {
 public:
  Analysis() = default;
  Analysis(const Analysis&) = delete;
  Analysis& operator=(const Analysis&) = delete;
  virtual ~Analysis() = default;

  virtual Names value_names() const = 0;
  /// The values that a sweep draws first.
  virtual Names headlines() const { return {}; }
  /// Throws Error for what can be seen to be wrong without running.
  virtual void check(View outer) const = 0;
  /// Throws Error if it fails.
  virtual void run(View outer, const Workplace& workplace, Findings& findings) const = 0;

  /// `outer` holds the values for each brief in turn.
  virtual void run_batch(View outer, std::span<Brief> briefs) const;
  /// How many runs make a chunk of a sweep.
  virtual std::size_t batch_size() const { return 1; }
  virtual Names orbit_names() const { return {}; }
  /// Whether the other ranks of a cluster take part.
  virtual bool is_shared() const { return false; }
  /// Of a fit: what it would give if its hints were the estimates. Later analyses are checked against that.
  virtual std::shared_ptr<const Fitted> provisional() const { return nullptr; }

  /// Findings that have each value, as nothing.
  Findings blank() const;
};

/// Keeps what a sweep needs of the findings.
void abridge(Findings findings, Brief& brief);

/// PREFIX + NAME for each name.
Names prefixed(const std::string& prefix, const Names& names);
Names state_names(const System& system);

}  // namespace ceifa
