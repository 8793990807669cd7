ceifa_stock_plugin(sensitivity LEVEL 1 SOURCES local.cpp sensitivity.cpp sobol.cpp LIBRARIES ceifa_analysis_tools)
