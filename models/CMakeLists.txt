foreach(model age_structured community generations gordon holling2 leslie lotka_renewal lotka_volterra nicholson_bailey schaefer)
  ceifa_stock_plugin(${model} LEVEL g SOURCES ${model}.cpp)
endforeach()
ceifa_stock_plugin(catch_at_age LEVEL g
                   SOURCES catch_at_age/catch_at_age.cpp catch_at_age/configuration.cpp catch_at_age/unknowns.cpp)
