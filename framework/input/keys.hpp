#pragma once

#include "input/item.hpp"

namespace ceifa {

/// Reads a map strictly: each key that is asked for becomes valid, and finish() refuses the others.
class Keys {
 public:
  /// An empty item counts as a map with no keys. `path` is the map's own, for messages.
  Keys(const Item& item, std::string path, const std::string& example = "{key: value}");

  const Item& item() const { return item_; }
  const std::string& path() const { return path_; }
  std::string path_of(const std::string& key) const { return path_.empty() ? key : path_ + "." + key; }

  const Item* optional(const std::string& key);
  /// If the key is missing, and an unknown one is near it, the error is about that one.
  const Item& required(const std::string& key, const std::string& meaning);
  /// Fails at the key's value if it is there, and else at the map.
  [[noreturn]] void fail(const std::string& key, const std::string& message) const;
  void finish() const;

 private:
  [[noreturn]] void refuse(const Item& entry) const;

  const Item& item_;
  std::string path_;
  Names valid_;
};

}  // namespace ceifa
