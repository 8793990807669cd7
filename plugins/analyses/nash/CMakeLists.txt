ceifa_stock_plugin(nash LEVEL g SOURCES best_responses.cpp nash.cpp LIBRARIES ceifa_analysis_tools)
