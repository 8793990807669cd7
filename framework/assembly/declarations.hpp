#pragma once

#include <ceifa/system.hpp>
#include <map>

#include "assembly/catalogue.hpp"
#include "assembly/scope.hpp"
#include "assembly/statistics.hpp"
#include "expr/graph.hpp"
#include "input/data_files.hpp"

namespace ceifa {

/// A number of the experiment. In formulas it is the symbol named by its path.
struct Parameter {
  std::string path;
  Expr definition;
  Place place;
  std::string meaning;
  ParameterOptions options;
  std::string stands_for{};  ///< The path whose place it has taken in the formulas, if an analysis has added it.
};

/// A condition on the parameters.
struct Requirement {
  /// What follows where it does not hold.
  enum class Severity { refusal, warning, notice };

  Expr holds;
  std::optional<Expr> shown;  ///< A value that the message is followed by.
  Place place;
  std::string message;
  Severity severity = Severity::refusal;
};

/// A formula that the user typed, whose names can be checked only when the whole model is known.
struct Usage {
  Expr formula;
  Place place;
  std::string path;
  Names variables;
  bool sees_states = false;
  bool sees_outputs = false;
};

/// A formula that the user typed, and that draws at random.
struct DrawingFormula {
  std::string path, text;
  Place place;
};

inline const std::string no_state = "(no state)", start_of_no_state = "initial." + no_state;

/// What the parts of a model have declared so far.
struct Declarations {
  const Catalogue* catalogue = nullptr;
  DataFiles* files = nullptr;
  Names varied;  ///< Paths that an analysis will vary. An array's name gives all its elements one value.
  std::shared_ptr<Arrays> arrays = std::make_shared<Arrays>();
  /// In a model with arrays, the formula of each path, typed state and typed output, before it was unrolled.
  std::unordered_map<std::string, Expr> as_typed;

  std::vector<Parameter> parameters;
  std::map<std::string, std::size_t, std::less<>> index;
  std::vector<Parameter> zero_entries;  ///< Of small matrices. Each becomes a path once it is given another value.
  Names user_names;                     ///< Those under `parameters`.
  std::set<std::string> members;        ///< The paths of the members and the links.
  std::map<std::string, Place> fisheries;
  bool reports_each_fleet = false;  ///< It is false for every model of a release, whose columns must not move.
  bool is_a_relation = false;       ///< The model has outputs alone. Its one state, `no_state`, only keeps the time.
  bool counts_individuals = false;  ///< As in AssemblyOptions.
  std::vector<DrawingFormula> drawing;  ///< Of an array, only the first element's.
  std::vector<Requirement> requirements;
  std::vector<Usage> usages;
  std::vector<Usage> named_states;  ///< Each formula is a name that must be that of a state.
  std::vector<const RegisteredType*> used;
  Names notices;
  Statistics statistics;

  // While the keys of a member, a link or a typed model are read.
  std::shared_ptr<const Scope> scope;
  Callables functions;  ///< Its parts.
  /// The values of the arrays that come from files, by where each is written and the indices that it runs over.
  std::map<std::tuple<const Source*, std::size_t, ArrayShape>, ElementValues> values_in_files;

  /// For the formulas that are read now. `variables` and the path that a formula defines are not looked up in the
  /// scope.
  Vocabulary vocabulary(const Names& variables = {}, const std::string& defined_path = "") const;
  /// What the whole model puts before the names that are read now.
  std::string prefix() const { return scope ? scope->path + "." : ""; }
  /// Of a name of the present scope.
  bool is_an_array(const std::string& name) const {
    return arrays->shape_of(arrays->parse(prefix() + name).whole) != nullptr;
  }
  /// Reads a formula of the present scope, and notes it under this name as it is typed.
  Expr read_formula(const Item& item, const std::string& path, const std::string& name, const Vocabulary& words);
  /// Notes a formula that draws. Unless individuals are counted, it gives each draw its mean.
  Expr with_draws_noted(Expr formula, const Item& item, const std::string& path);
  /// The innermost member or link whose path starts this name; empty if there is none.
  std::string member_of(std::string name) const;
  /// Of the fishery that has this path, or that holds a fleet with it.
  Place place_of_harvest(const std::string& path) const;

  const Parameter* find(std::string_view path) const;
  /// The formula at one age, with that age also in the paths that it names.
  Expr aged(Expr formula, double age) const;
  /// Fails if an analysis would set one number for a path that the formula uses, and that changes with age.
  void refuse_to_vary_by_age(Expr formula) const;
  Expr add(Parameter parameter);
  void require_range(const std::string& path, const Range& range, const Place& place);
  void remark_if(Expr condition, Requirement::Severity severity, const std::string& message);
  void warn(const std::string& message) { remark_if(1, Requirement::Severity::warning, message); }
  void add_remarks(const Remarks& remarks);

 private:
  /// The varied name of which this path is an element; empty if there is none.
  std::string varied_array_of(const std::string& path) const;
};

/// "positive", "between 0 and 1" and the like; empty for any number.
std::string range_text(const Range& range);

}  // namespace ceifa
