#include "input/data_files.hpp"

#include <algorithm>

#include "input/limits.hpp"

namespace ceifa {

std::shared_ptr<const Source> DataFiles::open(const Item& name, const std::string& path) {
  const auto file = folder_ / name.as_text(path, "the name of a file");
  const auto key = file.lexically_normal();
  if (!by_path_.contains(key)) {
    auto source = read_source(file, limits::data_bytes, name.place);
    std::string copy = file.filename().string();
    const auto taken = [&] {
      const std::string lower = lower_case(copy);
      return copy.starts_with('.') || copy.find('.') == std::string::npos ||
             index_of({"experiment.yaml", "results.json", "report.html"}, lower) ||
             std::ranges::any_of(files_, [&](const File& other) { return lower_case(other.copy_name) == lower; });
    };
    for (int i = 1; taken(); ++i) copy = "data" + std::to_string(i) + "." + file.filename().string();
    by_path_[key] = files_.size();
    files_.push_back({copy, std::move(source)});
  }
  by_place_[{name.place.source.get(), name.place.offset}] = by_path_[key];
  return files_[by_path_[key]].source;
}

void DataFiles::rename_in(Item& tree) const {
  const auto found = by_place_.find({tree.place.source.get(), tree.place.offset});
  if (tree.is_scalar() && found != by_place_.end()) tree.text = files_[found->second].copy_name;
  for (Item& item : tree.items) rename_in(item);
}

Decimal read_decimal(const Item* item, const std::string& path) {
  if (item == nullptr) return Decimal::detect;
  const Names words{"detect", "point", "comma"};
  const auto index = index_of(words, lower_case(item->as_text(path)));
  if (!index) item->place.fail(path + " cannot be '" + item->text + "'. " + suggestion(item->text, words));
  return static_cast<Decimal>(*index);
}

}  // namespace ceifa
