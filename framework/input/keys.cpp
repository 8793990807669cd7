#include "input/keys.hpp"

namespace ceifa {

Keys::Keys(const Item& item, std::string path, const std::string& example) : item_(item), path_(std::move(path)) {
  if (!item.is_empty()) item.expect(Item::Kind::map, path_.empty() ? "this" : path_, example);
}

const Item* Keys::optional(const std::string& key) {
  if (!index_of(valid_, key)) valid_.push_back(key);
  return item_.find(key);
}

const Item& Keys::required(const std::string& key, const std::string& meaning) {
  if (const Item* found = optional(key)) return *found;
  for (const Item& entry : item_.items) {
    if (!index_of(valid_, entry.key) && nearest(entry.key, {key})) refuse(entry);
  }
  fail(key, path_of(key) + " is missing: " + meaning);
}

void Keys::fail(const std::string& key, const std::string& message) const {
  const Item* found = item_.find(key);
  (found != nullptr ? found->place : item_.key_place.source ? item_.key_place : item_.place).fail(message);
}

void Keys::finish() const {
  for (const Item& entry : item_.items) {
    if (!index_of(valid_, entry.key)) refuse(entry);
  }
}

void Keys::refuse(const Item& entry) const {
  entry.key_place.fail("unknown key " + path_of(entry.key) + ". " + suggestion(entry.key, valid_));
}

}  // namespace ceifa
