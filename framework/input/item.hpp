#pragma once

#include <ceifa/expr.hpp>
#include <vector>

#include "input/source.hpp"
#include "input/text.hpp"

namespace ceifa {

/// A value of the experiment that knows where it was written. Maps keep their order.
struct Item {
  enum class Kind { empty, scalar, list, map };

  Kind kind = Kind::empty;
  std::string text;         ///< Of a scalar.
  std::vector<Item> items;  ///< Of a list or map.
  std::string key;          ///< In the enclosing map.
  Place place, key_place;

  static Item of(Kind kind, const Place& place = {}) { return {kind, "", {}, "", place, place}; }
  static Item scalar(std::string text, const Place& place = {}) {
    return {Kind::scalar, std::move(text), {}, "", place, place};
  }

  bool is_empty() const { return kind == Kind::empty; }
  bool is_scalar() const { return kind == Kind::scalar; }
  bool is_list() const { return kind == Kind::list; }
  bool is_map() const { return kind == Kind::map; }

  const Item* find(std::string_view wanted) const;
  Item* find(std::string_view wanted);
  /// Adds the key to a map, or replaces its value.
  Item& put(const std::string& name, Item value);
  void erase(std::string_view name);
  Names keys() const;

  /// The text of a scalar; else an error that says `path` should be `wanted`.
  const std::string& as_text(const std::string& path, const std::string& wanted = "a word") const;
  /// A number or formula, its names not yet resolved.
  Expr as_formula(const std::string& path) const;
  bool as_flag(const std::string& path) const;
  /// Throws unless it is of this kind.
  void expect(Kind wanted, const std::string& path, const std::string& example) const;
};

}  // namespace ceifa
