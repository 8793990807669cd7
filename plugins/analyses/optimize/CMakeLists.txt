ceifa_stock_plugin(optimize LEVEL g SOURCES optimize.cpp LIBRARIES ceifa_analysis_tools)
