# find_package(ceifa) gives the target ceifa::ceifa and the function ceifa_add_plugin().
include(${CMAKE_CURRENT_LIST_DIR}/ceifa-targets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/ceifa-plugin.cmake)
