// Any bytes must give a plan or an InputError. Files are looked for in a folder that does not exist.
#include "session/plan.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ceifa;
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  // An experiment may load code and read files by their full paths, which a fuzzer must not.
  if (bytes.find("plugins") != std::string::npos || bytes.find("data") != std::string::npos) return 0;
  try {
    const Plan plan(make_source("fuzzed.yaml", bytes), "no such folder", {});
    plan.filled_in(plan.selected());
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
