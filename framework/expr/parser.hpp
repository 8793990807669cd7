#pragma once

#include <ceifa/error.hpp>
#include <ceifa/expr.hpp>
#include <string_view>

namespace ceifa {

inline constexpr std::size_t max_formula_length = 20'000;
inline constexpr std::size_t max_formula_depth = 100;

class FormulaError : public Error {
 public:
  FormulaError(const std::string& message, std::size_t at) : Error(message), offset(at) {}
  std::size_t offset;  ///< In bytes from the start of the formula.
};

/// Reads a formula. Every name but `pi` becomes a symbol, for the caller to resolve. Throws FormulaError.
Expr parse_formula(std::string_view text);

/// Whether a formula could use this as a name: letters, digits and underscores, not starting with a digit.
bool is_plain_name(std::string_view text);
/// `t`, `age`, `pi` and the words of the formula language.
bool is_reserved_name(std::string_view text);

}  // namespace ceifa
