# ceifa_add_plugin(NAME SOURCE...) builds NAME.so, a library that `ceifa` can load.
function(ceifa_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE ceifa::ceifa)
  set_target_properties(${name} PROPERTIES PREFIX "" VISIBILITY_INLINES_HIDDEN ON)
endfunction()
