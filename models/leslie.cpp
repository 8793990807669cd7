#include <ceifa/plugin.hpp>

using namespace ceifa;

namespace {

/// A projection matrix. Its first row, but for the entry by which the first stage may stay, holds the births.
class Leslie final : public Model {
 public:
  explicit Leslie(Setup& setup) {
    const auto stages = setup.names("stages", "the names of the stages, in order");
    matrix_ =
        setup.matrix("matrix", "rows are destinations; inline, or a file whose first column names the stages", stages);
    const auto survivors = setup.parameters("life_table.survivors", "how many of a cohort reach age 0, 1, 2 and so on",
                                            {.range = nonnegative});
    const auto births =
        setup.parameters("life_table.births", "births to one survivor of each of those ages", {.range = nonnegative});
    recruitment_ =
        setup.part<Recruitment>("recruitment", "the fraction of the births that survives", {.optional = true});
    harvest_ = setup.harvest("harvest", "what is taken, of all stages or of its `stages` or `ages`");
    by_age_ = !survivors.empty() || !births.empty();
    if (by_age_ != matrix_.rows.empty()) setup.fail("matrix", "give either a matrix or a life_table");
    if (by_age_) from_life_table(setup, survivors, births);
  }

  void build(SystemBuilder& system) const override {
    std::vector<Expr> stages;
    for (const std::string& name : matrix_.stages) stages.push_back(system.state(name, {.default_initial = 0}));
    const auto product = [&](std::size_t row, std::size_t first) {
      Expr sum = 0;
      for (std::size_t j = first; j < stages.size(); ++j) sum += matrix_.rows[row][j] * stages[j];
      return sum;
    };
    // In a life table, and where there is only one stage, nothing stays in the first stage.
    const std::size_t first_parent = by_age_ || stages.size() == 1 ? 0 : 1;
    const Expr births = product(0, first_parent);
    const auto survival = [&](Expr total) { return recruitment_ ? recruitment_->survival(total) : 1; };
    system.next(stages[0], (first_parent == 1 ? matrix_.rows[0][0] * stages[0] : 0) + births * survival(births));
    for (std::size_t i = 1; i < stages.size(); ++i) system.next(stages[i], product(i, 0));
    system.harvest(stages, harvest_);
    system.births({births, survival(symbol("births")), by_age_});
    Expr population = 0;
    for (const Expr stage : stages) population += stage;
    system.output("population", population);
    if (!by_age_) warn_of_mistakes(system);
  }

 private:
  /// Counted just after breeding: an animal of age x survives the year, and then gives birth at age x + 1.
  void from_life_table(Setup& setup, const std::vector<Expr>& survivors, const std::vector<Expr>& births) {
    const std::size_t size = survivors.size();
    if (births.size() != size || size < 2)
      setup.fail("life_table", "survivors and births must be lists of the same length, at least two");
    if (matrix_.stages.empty()) {
      for (std::size_t age = 0; age < size; ++age) matrix_.stages.push_back("age" + std::to_string(age));
    }
    if (matrix_.stages.size() != size) setup.fail("stages", "there must be one for each age of the life table");
    setup.require(survivors[0] > 0, "life_table.survivors", "the first must be positive");
    setup.require(births[0] == 0, "life_table.births",
                  "the first must be 0: counted just after breeding, those of age 0 are newborn");
    matrix_.rows.assign(size, std::vector<Expr>(size));
    for (std::size_t age = 0; age + 1 < size; ++age) {
      setup.require(survivors[age + 1] <= survivors[age], "life_table.survivors",
                    "they cannot increase with age, as they do at age " + std::to_string(age + 1));
      const Expr survival = where(survivors[age] > 0, survivors[age + 1] / survivors[age], 0);
      matrix_.rows[age + 1][age] = survival;
      matrix_.rows[0][age] = survival * births[age + 1];
    }
  }

  void warn_of_mistakes(SystemBuilder& system) const {
    constexpr double rounding = 1.0001;  // Published entries are rounded.
    const auto& rows = matrix_.rows;
    Expr too_many = 0;
    Expr too_many_if_transposed = 0;
    for (std::size_t j = 0; j < rows.size(); ++j) {
      Expr column = 0;
      Expr row = 0;
      for (std::size_t i = 1; i < rows.size(); ++i) column += rows[i][j], row += rows[j][i];
      system.warn_if(column > rounding,
                     "survival from the stage " + matrix_.stages[j] +
                         " sums to more than 1. That is right only if it reproduces into stages after the first");
      too_many = max(too_many, column);
      too_many_if_transposed = max(too_many_if_transposed, row);
    }
    // Growth runs just below the diagonal, and births along the first row.
    Expr skipped_forward = 0;
    Expr skipped_back = 0;
    for (std::size_t i = 2; i < rows.size(); ++i)
      skipped_forward += rows[i][0], skipped_back += rows[0][i] + rows[i][i - 1];
    system.warn_if(
        (too_many > rounding && too_many_if_transposed <= rounding) || (skipped_forward > 0 && skipped_back == 0),
        "the matrix looks transposed: rows must be the destinations, with the births in the first row");
  }

  StageMatrix matrix_;
  std::shared_ptr<const Recruitment> recruitment_;
  Fishery harvest_;
  bool by_age_ = false;
};

}  // namespace

CEIFA_PLUGIN(registry) { registry.add<Leslie>("leslie", "Ages or stages, from a projection matrix or a life table"); }
