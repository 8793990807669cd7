ceifa_stock_plugin(per_recruit LEVEL g SOURCES per_recruit.cpp)
