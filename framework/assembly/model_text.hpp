#pragma once

#include "input/item.hpp"

namespace ceifa {

/// The sections of an experiment that describe the model, and edits to them by path.
struct ModelText {
  Item parameters, model, initial;
  Item events{}, outputs{}, indices{};

  /// Changes a number, or replaces a whole part. The value's key_place is where the path was written. An array's name
  /// alone changes all its elements.
  void set(const std::string& path, const Item& value);
  /// Lets its formulas read these arrays, and set() know them.
  void use_arrays(const std::shared_ptr<const Arrays>& arrays);
};

/// The same as ModelText::set(), within one part, whose own paths start with `prefix`.
void set_within(Item& part, const std::string& prefix, const std::string& path, const Item& value);

/// The first entry of a group that has this key, or that is of the array of this name. Null if there is none.
const Item* entry_named(const Item& group, const std::string& name);

/// The entry of a list that a part of a path counts, from 1.
Item& entry_of(Item& list, const std::string& part, const std::string& path, const Place& place);

}  // namespace ceifa
