# The headers that every stock plugin has, precompiled once.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/plugin_headers.cpp CONTENT "")
add_library(ceifa_plugin_headers OBJECT ${PROJECT_BINARY_DIR}/plugin_headers.cpp)
target_include_directories(ceifa_plugin_headers PRIVATE framework/include)
target_precompile_headers(ceifa_plugin_headers PRIVATE <algorithm> <cmath> <map> <ceifa/plugin.hpp>)
set_target_properties(ceifa_plugin_headers PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)

# A plugin that ships with Ceifa, as the target ceifa_NAME. Those in a GROUP are loaded only when they are needed.
# LEVEL is as in ceifa_add_sources(). A model or a part only states formulas, so it needs no optimising.
function(ceifa_stock_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 plugin "" "GROUP;COMPONENT;LEVEL" "SOURCES;LIBRARIES")
  set(folder lib/ceifa/plugins)
  set(to_library ../..)
  if(plugin_GROUP)
    string(APPEND folder /${plugin_GROUP})
    string(APPEND to_library /..)
  endif()
  ceifa_add_plugin(ceifa_${name})
  ceifa_add_sources(ceifa_${name} plugin_${name} LEVEL ${plugin_LEVEL} SOURCES ${plugin_SOURCES})
  target_link_libraries(ceifa_${name} PRIVATE ${plugin_LIBRARIES})
  target_precompile_headers(ceifa_${name} REUSE_FROM ceifa_plugin_headers)
  # Each symbol that is not hidden is looked up at every start.
  target_link_options(ceifa_${name} PRIVATE -Wl,-Bsymbolic-functions)
  set_target_properties(ceifa_${name} PROPERTIES CXX_VISIBILITY_PRESET hidden OUTPUT_NAME ${name} INSTALL_RPATH "$ORIGIN/${to_library}"
                                                 LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${folder})
  if(NOT plugin_COMPONENT)
    set(plugin_COMPONENT ${CMAKE_INSTALL_DEFAULT_COMPONENT_NAME})
  endif()
  install(TARGETS ceifa_${name} LIBRARY DESTINATION ${folder} COMPONENT ${plugin_COMPONENT})
  add_dependencies(ceifa_command ceifa_${name})
endfunction()
