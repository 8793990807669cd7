foreach(kind growth harvest recruitment response schedule)
  ceifa_stock_plugin(${kind} SOURCES ${kind}/${kind}.cpp)
endforeach()
