#include "expr/shortened_section.hpp"

#include "expr/compute.hpp"

namespace ceifa {

/// Turns lines into steps, and gives each skip its length.
class ShortenedSection::Builder {
 public:
  void add(const BranchedLine& line) {
    using enum BranchedLine::Kind;
    if (line.kind == instruction) return add(plain_step(*line.instruction));
    if (line.kind == end_of_skip) {
      steps[open_skips_.back()].b = static_cast<std::uint32_t>(steps.size() - open_skips_.back() - 1);
      return open_skips_.pop_back();
    }
    open_skips_.push_back(steps.size());
    const Form form = line.kind == skip_if_zero ? Form::skip_if_zero : Form::skip_unless_zero;
    add(Step{form, Op::where, 0, line.condition, 0, 0, 0, nullptr});
  }
  void add(const Step& step) { steps.push_back(step); }

  /// `first` and `second` are the products that make its operands, if it alone reads them. Both are joined only to a
  /// sum.
  static Step joined_step(const Instruction& step, const Instruction* first, const Instruction* second) {
    const Instruction& product = first != nullptr ? *first : *second;
    Step joined{Form::product_times,
                step.op,
                step.out,
                product.a,
                product.b,
                first != nullptr ? step.b : step.a,
                step.a,
                step.node};
    if (step.op == Op::subtract) joined.form = first != nullptr ? Form::product_minus : Form::less_product;
    if (step.op == Op::add) joined.form = Form::product_plus;
    if (first != nullptr && second != nullptr) {
      joined.form = Form::sum_of_products;
      joined.c = second->a;
      joined.d = second->b;
    }
    return joined;
  }

  std::vector<Step> steps;

 private:
  static Step plain_step(const Instruction& step) {
    return {form_of(step.op), step.op, step.out, step.a, step.b, step.c, step.a, step.node};
  }

  static Form form_of(Op op) {
    switch (op) {
      case Op::add: return Form::add;
      case Op::subtract: return Form::subtract;
      case Op::multiply: return Form::multiply;
      case Op::divide: return Form::divide;
      default: return Form::other;
    }
  }

  std::vector<std::size_t> open_skips_;
};

namespace {

/// For each slot: the product that writes it, if the one step that reads it can take it in.
std::vector<const Instruction*> joined_products(const Section& section) {
  std::vector<int> uses(section.slot_count);
  for (const std::uint32_t result : section.results) uses[result] += 2;  // So that it is written.
  std::vector<const Instruction*> products(section.slot_count);
  for (const Instruction& step : section.instructions) {
    const std::array operands{step.a, step.b, step.c};
    for (const std::uint32_t operand : std::span(operands).first(step.node->arity)) ++uses[operand];
    if (step.op == Op::multiply) products[step.out] = &step;
  }
  std::vector<const Instruction*> joined(section.slot_count);
  for (auto step = section.instructions.rbegin(); step != section.instructions.rend(); ++step) {
    const bool can_join = step->op == Op::add || step->op == Op::subtract || step->op == Op::multiply;
    if (!can_join || joined[step->out] != nullptr) continue;
    if (uses[step->a] == 1) joined[step->a] = products[step->a];
    if (uses[step->b] == 1 && (step->op == Op::add || joined[step->a] == nullptr)) joined[step->b] = products[step->b];
  }
  return joined;
}

std::vector<native::Assignment> assignments_of(const std::vector<BranchedLine>& lines, const Section& section) {
  const auto place = [](std::uint32_t slot) { return native::Operand::at(slot * std::int64_t{sizeof(double)}); };
  std::vector<bool> is_result(section.slot_count);
  for (const std::uint32_t result : section.results) is_result[result] = true;
  std::vector<native::Assignment> program;
  for (const BranchedLine& line : lines) {
    if (const Instruction* step = line.instruction) {
      program.push_back({native::operator_of(step->op),
                         place(step->out),
                         {place(step->a), place(step->b), place(step->c)},
                         is_result[step->out]});
    } else {
      program.push_back({.in = {place(line.condition)}});
    }
  }
  return program;
}

}  // namespace

ShortenedSection::ShortenedSection(std::span<const Instruction> instructions, std::vector<std::uint32_t> results,
                                   std::size_t slot_count)
    : results_(std::move(results)), slot_count_(slot_count) {
  const Section section{instructions, results_, slot_count_};
  const std::vector<const Instruction*> joined = joined_products(section);
  Builder builder;
  for (const BranchedLine& line : branched(section, 1)) {
    const Instruction* step = line.instruction;
    if (step != nullptr && joined[step->out] != nullptr) continue;
    if (step != nullptr && (joined[step->a] != nullptr || joined[step->b] != nullptr)) {
      builder.add(Builder::joined_step(*step, joined[step->a], joined[step->b]));
    } else {
      builder.add(line);
    }
  }
  steps_ = std::move(builder.steps);
}

void ShortenedSection::make_machine_code(const Section& section) const {
  constexpr std::size_t least_skipped = 12;  // A skip ends a stretch, which costs about as much as this many sums.
  const std::vector<BranchedLine> lines = branched(section, least_skipped);
  code_ = native::Code(assignments_of(lines, section), 1);
  Builder builder;
  std::size_t next = 0;
  for (std::uint32_t k = 0; k < code_.stretches().size(); ++k) {
    for (; next < code_.stretches()[k].first; ++next) builder.add(lines[next]);
    builder.add(Step{Form::machine_code, Op::call, 0, 0, k, 0, 0, nullptr});
    next = code_.stretches()[k].end;
  }
  for (; next < lines.size(); ++next) builder.add(lines[next]);
  settled_steps_ = code_.stretches().empty() ? steps_ : builder.steps;
  is_settled_.store(true, std::memory_order_release);
}

void ShortenedSection::warm_up(std::span<const Instruction> instructions, double* slots) const {
  const std::size_t runs = runs_.load(std::memory_order_relaxed) + 1;
  runs_.store(runs, std::memory_order_relaxed);
  if (native::repays(runs, steps_.size()) && !is_being_made_.exchange(true))
    make_machine_code({instructions, results_, slot_count_});
  execute_steps(steps_, slots);
}

void ShortenedSection::execute_steps(const std::vector<Step>& steps, double* slots) const {
  const Step* const end = steps.data() + steps.size();
  for (const Step* step = steps.data(); step != end; ++step) {
    const double& a = slots[step->a];
    double& out = slots[step->out];
    switch (step->form) {
      case Form::add: out = a + slots[step->b]; break;
      case Form::subtract: out = a - slots[step->b]; break;
      case Form::multiply: out = a * slots[step->b]; break;
      case Form::divide: out = a / slots[step->b]; break;
      case Form::product_times: out = a * slots[step->b] * slots[step->c]; break;
      case Form::product_plus: out = a * slots[step->b] + slots[step->c]; break;
      case Form::product_minus: out = a * slots[step->b] - slots[step->c]; break;
      case Form::less_product: out = slots[step->c] - a * slots[step->b]; break;
      case Form::sum_of_products: out = a * slots[step->b] + slots[step->c] * slots[step->d]; break;
      case Form::other: out = compute_inline(step->op, step->node, a, slots[step->b], slots[step->c]); break;
      case Form::skip_if_zero: step += a == 0 ? step->b : 0; break;
      case Form::skip_unless_zero: step += a != 0 ? step->b : 0; break;
      case Form::machine_code: code_.stretches()[step->b].function(slots); break;
    }
  }
}

}  // namespace ceifa
