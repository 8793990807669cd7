#pragma once

#include <cstdlib>
#include <string_view>

namespace ceifa::native {

enum class Instructions { baseline, avx2, avx512 };

/// The widest that the processor has, unless CEIFA_INSTRUCTIONS names narrower ones.
inline Instructions widest_instructions() {
#ifdef __x86_64__
  const char* variable =
      std::getenv("CEIFA_INSTRUCTIONS");  // NOLINT(concurrency-mt-unsafe): Ceifa never sets a variable
  const std::string_view asked = variable != nullptr ? variable : "";
  const bool has_avx2 =
      __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi2");
  const bool has_avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                          __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
  if (asked == "baseline" || !has_avx2) return Instructions::baseline;
  return asked == "avx2" || !has_avx512 ? Instructions::avx2 : Instructions::avx512;
#else
  return Instructions::baseline;
#endif
}

}  // namespace ceifa::native
