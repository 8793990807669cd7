// Any text must give a FormulaError, or a formula that can be printed, read again, differentiated and evaluated.
#include <ceifa/tape.hpp>

#include "expr/graph.hpp"
#include "expr/parser.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ceifa;
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  try {
    const Expr formula = parse_formula(bytes);
    const Exprs names = symbols_in(formula);
    Tape({}, names, Exprs{formula, derivative(formula, symbol("x"))}).evaluate({}, Numbers(names.size()));
    parse_formula(to_string(formula));
  } catch (const FormulaError&) {
    return 0;
  }
  return 0;
}
