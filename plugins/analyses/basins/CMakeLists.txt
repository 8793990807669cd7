ceifa_stock_plugin(basins LEVEL g SOURCES attractors.cpp basins.cpp LIBRARIES ceifa_analysis_tools)
