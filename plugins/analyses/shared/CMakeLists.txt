# What several of these analyses use. Like them, it needs only the public headers of Ceifa.
find_package(Boost 1.74 REQUIRED CONFIG)
add_library(ceifa_analysis_tools STATIC)
ceifa_add_sources(ceifa_analysis_tools analysis_tools LEVEL g SOURCES box.cpp maximiser.cpp tools.cpp)
target_include_directories(ceifa_analysis_tools PUBLIC ..)
target_include_directories(ceifa_analysis_tools SYSTEM PRIVATE ${NLOPT_INCLUDE_DIR})
target_link_libraries(ceifa_analysis_tools PRIVATE ceifa::ceifa Boost::headers ${NLOPT_LIBRARY})
target_precompile_headers(ceifa_analysis_tools REUSE_FROM ceifa_plugin_headers)
set_target_properties(ceifa_analysis_tools PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
