#include "analysis/core/analysis.hpp"

namespace ceifa {

Findings Analysis::blank() const {
  Findings findings;
  for (const std::string& name : value_names()) findings.values.push_back({name, {}});
  return findings;
}

void Analysis::run_batch(View outer, std::span<Brief> briefs) const {
  const Workers alone;
  const std::size_t width = outer.size() / briefs.size();
  for (std::size_t k = 0; k < briefs.size(); ++k) {
    Findings findings = blank();
    try {
      check(outer.subspan(k * width, width));
      run(outer.subspan(k * width, width), {alone}, findings);
    } catch (const Error& error) {
      findings.error = error.what();
    }
    abridge(std::move(findings), briefs[k]);
  }
}

void abridge(Findings findings, Brief& brief) {
  brief = {{}, findings.error, findings.warnings.empty() ? "" : findings.warnings[0], std::move(findings.orbit)};
  for (NamedValue& entry : findings.values) brief.values.push_back(std::move(entry.value));
}

Names prefixed(const std::string& prefix, const Names& names) {
  Names result;
  for (const std::string& name : names) result.push_back(prefix + name);
  return result;
}

Names state_names(const System& system) {
  Names names;
  for (const State& state : system.states) names.push_back(state.name);
  return names;
}

}  // namespace ceifa
