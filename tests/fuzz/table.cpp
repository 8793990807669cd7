// Any bytes must give a table, a matrix or an InputError.
#include "input/table.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ceifa;
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  for (const bool as_matrix : {false, true}) {
    try {
      const auto source = make_source("fuzzed.csv", bytes);
      as_matrix ? void(read_matrix(source, Decimal::detect))
                : void(read_table(source, {{"catch", "index"}, "time", "", Decimal::detect}));
    } catch (const InputError&) {
      continue;
    }
  }
  return 0;
}
