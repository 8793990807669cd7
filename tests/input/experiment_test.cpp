#include "input/limits.hpp"
#include "support/support.hpp"

namespace ceifa::test {
namespace {

const std::string plain =
    "model:\n  type: schaefer\n  growth: {type: logistic, r: 0.4, K: 100}\ninitial: {N: 10}\nanalyses:\n  simulate: "
    "{until: 5}\n";
const double final_stock = 100 / (1 + 9 * std::exp(-2));

std::string with(const std::string& from, const std::string& to) {
  return std::string(plain).replace(plain.find(from), from.size(), to);
}
double stock_of(const std::string& experiment) { return run_all(experiment).at("simulate").number("final_N"); }

TEST(Experiment, IsReadHoweverItWasSaved) {
  std::string windows = "\xEF\xBB\xBF";
  std::string wide = "\xFF\xFE";
  for (const char letter : plain) windows += letter == '\n' ? "\r\n" : std::string(1, letter), wide += {letter, '\0'};
  for (const std::string& text : {windows, wide, with("r: 0.4", "r:\u00A00.4"), with("0.4", "4e\u22121"),
                                  with("0.4", "2/5"), with("logistic", "Logistic")})
    EXPECT_THAT(stock_of(text), near(final_stock, 1e-6));
}

TEST(Experiment, MergesAnchors) {
  const auto results =
      run_all(with("simulate: {until: 5}", "first: &run {type: simulate, until: 5}\n  second: {<<: *run, until: 0}"));
  EXPECT_THAT(results.at("second").number("final_N"), near(10));
}

TEST(Experiment, IsRefusedWithThePlaceAndTheCause) {
  const std::vector<std::pair<std::string, Words>> cases{
      {with("0.4", "0,4"), {":3:", "decimal comma"}},
      {with("K: 100", "K: 100, r: 1"), {":3:", "duplicate"}},
      {with("  growth", "\tgrowth"), {":3:", "tab"}},
      {with("logistic", "logistc"), {":3:", "Did you mean 'logistic'"}},
      {with("until", "untill"), {":6:", "Did you mean 'until'"}},
      {with("100", "-100"), {":3:", "growth.K", "positive"}},
      {with("0.4", "rate"), {":3:", "rate"}},
      {with("0.4", "\"0.4"), {":3:", "quote"}},
      {"parameters: {a: b, b: a}\n" + plain, {":1:", "circular"}},
      {with("until: 5", "until: 1e9, step: 1e-3"), {"limit"}},
      {with("N: 10", "M: 10"), {":4:", "initial.M"}},
      {with("simulate:", "../up:"), {":6:", "slash"}},
      {"format: 2\n" + plain, {":1:", "format"}},
      {"", {"empty"}},
      {"a: &a [*a]", {"alias"}},
      {",", {":1:"}},
      {std::string(200, '['), {":1:"}},
      {std::string(limits::experiment_bytes + 1, '#'), {"limit"}}};
  for (const auto& [text, expected] : cases) {
    for (const std::string& part : expected) EXPECT_THAT(refusal(text), HasSubstr(part));
  }
}

TEST(Experiment, CannotExplodeThroughAliases) {
  std::string text = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
  for (int k = 1; k < 12; ++k) {
    const std::string last = "*a" + std::to_string(k - 1);
    text += "a" + std::to_string(k) + ": &a" + std::to_string(k) + " [" + last + ", " + last + ", " + last + ", " +
            last + "]\n";
  }
  EXPECT_THAT(refusal(text), HasSubstr("alias"));
}

}  // namespace
}  // namespace ceifa::test
