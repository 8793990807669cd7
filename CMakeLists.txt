cmake_minimum_required(VERSION 3.25)
project(ceifa VERSION 1.2.0 DESCRIPTION "Models of harvested populations" LANGUAGES C CXX)

option(CEIFA_TESTS "Build the tests" OFF)
option(CEIFA_BINDINGS "Build the packages for Python and R, in the folders python and r" OFF)
option(CEIFA_WERROR "Treat warnings as errors" OFF)
option(CEIFA_MPI "Build the cluster plugin, if MPI is installed" ON)
option(CEIFA_JOIN_SOURCES "Compile whole folders as one file: quicker to build afresh, slower after one edit" ON)
option(CEIFA_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
set(CEIFA_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_LINK_DEPENDS_NO_SHARED ON)

# The build tree has the layout of an installation, so the host finds its stock plugins the same way in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

add_compile_options(-fno-math-errno -fno-semantic-interposition)
# Warnings are for those who change the code, and take time from a user's first build.
if(CEIFA_TESTS OR CEIFA_WERROR)
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${CEIFA_WERROR}>:-Werror>)
endif()
# Where the processor has a fused multiply-add, as every arm64 has, GCC would use it for a * b + c wherever it saw fit. A
# formula would then round differently in two places, and a * b - a * b need not be 0. Vector code asks for it by name.
add_compile_options(-ffp-contract=off)
# GCC 12 reports overlaps that are not there, inside std::string.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
# On arm64 it notes each function that GCC 9 would have called differently, though that cannot build Ceifa.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
# It also takes a joined source for a header, in which a class should not hold a type that is private to its file.
add_compile_options($<$<AND:$<COMPILE_LANG_AND_ID:CXX,GNU>,$<BOOL:${CEIFA_JOIN_SOURCES}>>:-Wno-subobject-linkage>)
add_link_options(-Wl,--as-needed)
if(CEIFA_SANITIZE)
  add_compile_options(-fsanitize=${CEIFA_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${CEIFA_SANITIZE})
endif()

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME ceifa)
include(cmake/ceifa-plugin.cmake)
include(cmake/join-sources.cmake)
include(cmake/stock-plugin.cmake)
add_subdirectory(framework)
add_subdirectory(plugins)
add_subdirectory(models)
include(cmake/install.cmake)
if(CEIFA_BINDINGS)
  add_subdirectory(bindings)
endif()

if(CEIFA_TESTS OR CEIFA_FUZZ)
  enable_testing()
  add_subdirectory(tests)
endif()
