#include <linux/filter.h>
#include <linux/seccomp.h>
#include <rapidcheck.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <thread>

#include "expr/graph.hpp"
#include "expr/node.hpp"
#include "expr/shortened_section.hpp"
#include "native/instructions.hpp"
#include "simd/lanes.hpp"
#include "support/support.hpp"

// CTest runs these once for each instruction set.
namespace ceifa::test {
namespace {

constexpr std::size_t input_count = 6;
constexpr std::size_t fixed_input_count = 2;

bool can_make_code() { return native::widest_instructions() != native::Instructions::baseline; }

bool has_same_bits(double a, double b) {
  return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b) || (std::isnan(a) && std::isnan(b));
}

/// Each formula joins earlier ones, so many values are wanted at once and registers run short.
Tape drawn_tape() {
  const Exprs inputs = hidden_symbols("x", input_count);
  Exprs terms = inputs;
  append(terms, {0.5, -3});
  const auto any = [&] { return terms[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, terms.size()))]; };
  for (int count = *rc::gen::inRange(5, 300); count > 0; --count) {
    const Expr a = any();
    const Expr b = any();
    const Expr c = any();
    const Exprs choices{a + b,
                        a - b,
                        a * b,
                        a / b,
                        -a,
                        sqrt(a),
                        a * b + c,
                        a * b - c,
                        c - a * b,
                        a * b * c,
                        a * a,
                        min(a, b),
                        max(a, b),
                        max(a, 0),
                        a < b,
                        a <= b,
                        exp(-a * a),
                        expm1(a) * exp(a),
                        log(a),
                        pow(a, b),
                        where(a < b, c, a),
                        where(a, b, c),
                        where(inputs[0] < 0, log(b), c)};
    terms.push_back(choices[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, choices.size()))]);
  }
  Exprs outputs{terms.back()};
  for (int count = *rc::gen::inRange(1, 40); count > 0; --count) outputs.push_back(any());
  return {std::span(inputs).first(fixed_input_count), std::span(inputs).subspan(fixed_input_count), outputs};
}

double drawn_number(bool may_be_odd) {
  if (may_be_odd && *rc::gen::resize(100, rc::gen::inRange(0, 8)) == 0)
    return *rc::gen::element(0.0, -0.0, infinity, -infinity, not_a_number, 1e-310, 1.0, 800.0);
  return *rc::gen::resize(100, rc::gen::inRange(-1000, 3000)) / 997.0;
}

void run_until_it_repays(const std::function<void()>& run, std::size_t steps) {
  for (std::size_t runs = 0; !native::repays(runs, steps); ++runs) run();
}

/// Every instruction in turn, on slots that hold the inputs.
Numbers plainly_interpreted(const Tape& tape, Numbers slots) {
  append(slots, tape.constants());
  slots.resize(tape.slot_count());
  for (const auto* section : {&tape.setup(), &tape.body()}) {
    for (const Instruction& step : *section) slots[step.out] = apply(step, slots[step.a], slots[step.b], slots[step.c]);
  }
  return slots;
}

TEST(LanesAndMachineCode, GiveASingleRunTheBitsOfThePlainInterpreter) {
  EXPECT_TRUE(rc::check([] {
    const Tape tape = drawn_tape();
    RC_PRE(tape.body().size() > 8U);
    const ShortenedSection body(tape.body(), tape.outputs(), tape.slot_count());
    for (int round = 0; round < 20; ++round) {
      Numbers inputs(input_count);
      for (double& input : inputs) input = drawn_number(true);
      const Numbers expected = plainly_interpreted(tape, inputs);
      Numbers slots = expected;
      for (const Instruction& step : tape.body()) slots[step.out] = 12345;
      body.execute(tape.body(), slots.data());
      for (const std::uint32_t output : tape.outputs()) RC_ASSERT(has_same_bits(slots[output], expected[output]));
      if (round == 9) run_until_it_repays([&] { body.execute(tape.body(), slots.data()); }, tape.body().size() / 3);
    }
    RC_ASSERT(body.has_machine_code() == can_make_code());
  }));
}

TEST(LanesAndMachineCode, GiveEachLaneTheBitsOfTheInterpreter) {
  EXPECT_TRUE(rc::check([] {
    const Tape tape = drawn_tape();
    RC_PRE(tape.body().size() > 8U);
    const std::size_t lanes = *rc::gen::element<std::size_t>(16, 48, 64, can_make_code() ? 4 : 16);
    batch::Arena arena;
    const batch::Slots fixed = arena.make_many(fixed_input_count);
    const batch::Slots varying = arena.make_many(input_count - fixed_input_count);
    const batch::Slots outputs = arena.make_many(tape.outputs().size());
    const batch::LaneTape in_lanes(tape, fixed, arena, *rc::gen::arbitrary<bool>());
    const batch::Listing listing = in_lanes.link(varying, outputs);
    batch::Program program(listing);
    run_until_it_repays([&] { program.run(lanes); }, listing.size());
    RC_ASSERT(program.has_machine_code(lanes) == can_make_code());

    for (const bool may_be_odd : {false, true}) {
      for (batch::Slot* input : joined(fixed, varying)) {
        for (std::size_t lane = 0; lane < lanes; ++lane) input->lane[lane] = drawn_number(may_be_odd);
      }
      batch::interpret(in_lanes.setup(), lanes);
      batch::interpret(listing, lanes);
      std::vector<batch::Slot> expected;
      for (batch::Slot* output : outputs) expected.push_back(std::exchange(*output, {}));
      program.run(lanes);
      for (std::size_t k = 0; k < outputs.size(); ++k) {
        for (std::size_t lane = 0; lane < lanes; ++lane)
          RC_ASSERT(has_same_bits(outputs[k]->lane[lane], expected[k].lane[lane]));
      }
    }
  }));
}

TEST(LanesAndMachineCode, TakeTheSideOfAFixedConditionThatOneLaneWants) {
  const Expr shape = symbol("shape");
  const Expr x = symbol("x");
  const Tape tape(Exprs{shape}, Exprs{x}, Exprs{where(shape < 0, log(x), sin(x))});
  batch::Arena arena;
  const batch::Slots slots{arena.make(1), arena.make(2), arena.make()};
  const batch::LaneTape in_lanes(tape, {slots[0]}, arena, false);
  for (const double odd_shape : {1.0, -1.0}) {
    slots[0]->lane[37] = odd_shape;
    batch::interpret(in_lanes.setup(), batch::lane_count);
    batch::interpret(in_lanes.link({slots[1]}, {slots[2]}), batch::lane_count);
    EXPECT_THAT(slots[2]->lane[36], near(std::sin(2)));
    EXPECT_THAT(slots[2]->lane[37], near(odd_shape < 0 ? std::log(2) : std::sin(2)));
  }
}

/// x (1 - x) + sqrt(x), on its own slots.
struct SmallBody {
  double operator()(double x) const {
    Numbers slots = plainly_interpreted(tape, {0});
    slots[0] = x;
    body.execute(tape.body(), slots.data());
    return slots[tape.outputs()[0]];
  }
  void warm_up() const {
    run_until_it_repays([&] { (*this)(1); }, 1);
  }

  Expr input = symbol("x");
  Tape tape{{}, Exprs{input}, Exprs{input * (1 - input) + sqrt(input)}};
  ShortenedSection body{tape.body(), tape.outputs(), tape.slot_count()};
};

TEST(MachineCode, IsNotMadeForAShortRun) {
  const SmallBody small;
  for (int count = 0; count < 1000; ++count) ASSERT_EQ(small(4), -10);
  EXPECT_FALSE(small.body.has_machine_code());
}

TEST(MachineCode, TakesOverWhileThreadsShareTheTape) {
  const SmallBody small;
  std::atomic<int> wrong = 0;
  const auto work = [&] {
    for (int count = 0; count < 40'000; ++count) wrong += small(4) == -10 ? 0 : 1;
  };
  {
    const std::jthread first(work);
    const std::jthread second(work);
  }
  EXPECT_EQ(wrong, 0);
  EXPECT_EQ(small.body.has_machine_code(), can_make_code());
}

/// From now on, mmap and mprotect fail in this process where they ask for all of these rights.
void forbid_pages_with(std::uint32_t rights) {
  std::array<sock_filter, 8> filter{{
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mmap, 1, 0),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_mprotect, 0, 4),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, args[2])),
      BPF_STMT(BPF_ALU | BPF_AND | BPF_K, rights),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, rights, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  }};
  const sock_fprog program{filter.size(), filter.data()};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) != 0)
    std::_Exit(2);
}

[[noreturn]] void exit_with_whether_code_is_made(std::uint32_t forbidden) {
  forbid_pages_with(forbidden);
  const SmallBody small;
  small.warm_up();
  std::_Exit(small(4) != -10 ? 3 : small.body.has_machine_code() ? 1 : 0);
}

TEST(MachineCodeDeathTest, LeavesTheWorkToTheInterpreterWhereMemoryMayNotBeExecuted) {
  EXPECT_EXIT(exit_with_whether_code_is_made(PROT_EXEC), ::testing::ExitedWithCode(0), "");
}

TEST(MachineCodeDeathTest, NeedsNoPageThatIsWritableAndExecutableAtOnce) {
  EXPECT_EXIT(exit_with_whether_code_is_made(PROT_WRITE | PROT_EXEC),
              ::testing::ExitedWithCode(can_make_code() ? 1 : 0), "");
}

}  // namespace
}  // namespace ceifa::test
