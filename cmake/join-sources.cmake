# Most of the time of a small file goes on the standard library's headers and templates. So sources are compiled together,
# and those whose speed matters little are optimised less, which is quicker still.

# ceifa_add_sources(TARGET NAME [LEVEL 0|1|g] [FOLDERS FOLDER...] [SOURCES SOURCE...] [EXCEPT SOURCE...]) adds the sources as
# one file that includes them all, unless CEIFA_JOIN_SOURCES is off. Names that are private to a source must differ among
# them. LEVEL is that of GCC's -O, in place of 2.
function(ceifa_add_sources target name)
  cmake_parse_arguments(PARSE_ARGV 2 group "" "LEVEL" "FOLDERS;SOURCES;EXCEPT")
  set(sources)
  foreach(folder ${group_FOLDERS})
    file(GLOB_RECURSE found CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folder}/*.cpp)
    list(APPEND sources ${found})
  endforeach()
  list(APPEND sources ${group_SOURCES})
  list(REMOVE_ITEM sources ${group_EXCEPT} "")
  list(LENGTH sources count)
  if(CEIFA_JOIN_SOURCES AND count GREATER 1)
    list(TRANSFORM sources REPLACE "(.+)" "#include \"${CMAKE_CURRENT_SOURCE_DIR}/\\1\"\n" OUTPUT_VARIABLE lines)
    string(JOIN "" text ${lines})
    set(sources ${PROJECT_BINARY_DIR}/joined/${name}.cpp)
    file(CONFIGURE OUTPUT ${sources} CONTENT "${text}" @ONLY)
  endif()
  target_sources(${target} PRIVATE ${sources})
  if(DEFINED group_LEVEL AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # With so little analysis, GCC cannot see that an optional is read only when it is set.
    set(options -O${group_LEVEL} -Wno-maybe-uninitialized)
    set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS "$<$<CONFIG:Release>:${options}>")
    # GCC 14 refuses a header that was precompiled at any other level, and GCC 12 only if it is not to optimise at all.
    if(group_LEVEL STREQUAL 0 OR CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
      set_source_files_properties(${sources} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
    endif()
  endif()
endfunction()
