// Which assignments make a function and a loop, and the memory that the code runs from.
#include "native/code.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <unordered_map>

#include "native/assembler.hpp"
#include "native/instructions.hpp"

namespace ceifa::native {
namespace {

constexpr std::size_t after_the_program = std::numeric_limits<std::size_t>::max();

/// For each assignment, the last one that reads its value.
std::vector<std::size_t> last_readers(std::span<const Assignment> program) {
  struct Future {
    std::size_t last_reader = 0;
    bool is_overwritten = false;
  };
  std::unordered_map<std::int64_t, Future> places;
  std::vector<std::size_t> readers(program.size());
  for (std::size_t k = program.size(); k-- > 0;) {
    const Assignment& assignment = program[k];
    if (!assignment.out.is_constant) {
      Future& future = places[assignment.out.bits];
      readers[k] = assignment.is_result && !future.is_overwritten ? after_the_program : future.last_reader;
      future = {.is_overwritten = true};
    }
    for (const Operand& operand : assignment.in) {
      if (operand.is_constant) continue;
      std::size_t& reader = places[operand.bits].last_reader;
      reader = std::max(reader, k);
    }
  }
  return readers;
}

/// Where the loop over the lanes that begins at `first` ends. The processor overlaps the turns of a short loop, and the
/// places that it touches stay in the cache. Of the ends within reach, this cuts through the fewest passing values.
std::size_t end_of_loop(std::span<const Assignment> program, std::span<const std::size_t> readers, std::size_t first,
                        std::size_t end) {
  constexpr std::size_t shortest = 12, longest = 32;
  if (end - first <= longest) return end;
  std::size_t best = end;
  std::size_t fewest = after_the_program;
  for (std::size_t cut = first + shortest; cut <= first + longest; ++cut) {
    std::size_t passing = 0;
    for (std::size_t k = first; k < cut; ++k) passing += !program[k].is_result && readers[k] >= cut ? 1 : 0;
    if (passing <= fewest) std::tie(best, fewest) = std::pair(cut, passing);
  }
  return best;
}

/// Null where memory may not be executed. The pages are never writable and executable at once.
std::shared_ptr<void> executable_copy(std::span<const std::uint8_t> bytes) {
  void* pages = mmap(nullptr, bytes.size(), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages == MAP_FAILED) return nullptr;
  std::shared_ptr<void> memory(pages, [size = bytes.size()](void* start) { munmap(start, size); });
  std::memcpy(pages, bytes.data(), bytes.size());
  return mprotect(pages, bytes.size(), PROT_READ | PROT_EXEC) == 0 ? memory : nullptr;
}

}  // namespace

Operator operator_of(Op op) {
  switch (op) {
    case Op::add: return Operator::add;
    case Op::subtract: return Operator::subtract;
    case Op::multiply: return Operator::multiply;
    case Op::divide: return Operator::divide;
    case Op::negate: return Operator::negate;
    case Op::sqrt: return Operator::sqrt;
    case Op::minimum: return Operator::minimum;
    case Op::maximum: return Operator::maximum;
    case Op::less: return Operator::less;
    case Op::less_equal: return Operator::less_equal;
    case Op::where: return Operator::where;
    default: return Operator::interpreted;
  }
}

Operand Operand::constant(double value) { return {std::bit_cast<std::int64_t>(value), true}; }

Code::Code(std::span<const Assignment> program, std::size_t lanes) {
  static const Instructions instructions = widest_instructions();
  if (instructions == Instructions::baseline) return;
  const bool is_one_turn = lanes <= 8;
  const std::vector<std::size_t> readers = last_readers(program);

  std::vector<Stretch> stretches;
  std::vector<Loops> functions;
  for (std::size_t first = 0; first < program.size();) {
    const auto next = std::ranges::find(program.subspan(first), Operator::interpreted, &Assignment::op);
    const auto end = static_cast<std::size_t>(next - program.begin());
    if (end > first) {
      stretches.push_back({first, end, nullptr});
      functions.emplace_back();
    }
    while (first < end) {
      const std::size_t cut = is_one_turn ? end : end_of_loop(program, readers, first, end);
      std::vector<Assignment>& loop = functions.back().emplace_back();
      for (; first < cut; ++first) loop.emplace_back(program[first]).is_result = readers[first] >= cut;
    }
    first = end + 1;
  }

  const Assembled assembled = assemble(functions, lanes, instructions);
  if (assembled.entries.empty()) return;
  memory_ = executable_copy(assembled.bytes);
  if (!memory_) return;
  for (std::size_t k = 0; k < stretches.size(); ++k)
    stretches[k].function = std::bit_cast<Function>(static_cast<std::uint8_t*>(memory_.get()) + assembled.entries[k]);
  stretches_ = std::move(stretches);
}

}  // namespace ceifa::native
