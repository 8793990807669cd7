#pragma once

#include <ceifa/plugin.hpp>
#include <filesystem>

namespace ceifa {

/// Checks a plugin library, loads it for the life of the process, and returns its entry. Throws Error with the cause.
///
/// A library that is not `stock` is first loaded in a child process, since a crash or an exception in its static
/// constructors would end this one.
const PluginEntry& load_library(const std::filesystem::path& file, bool stock);

/// The folder of plugins that was installed with libceifa.
std::filesystem::path stock_plugin_folder();

}  // namespace ceifa
