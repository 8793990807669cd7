find_package(Boost 1.74 REQUIRED CONFIG)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED)
find_package(EXPAT REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)
find_path(HWY_INCLUDE_DIR hwy/highway.h REQUIRED)
find_path(KLU_INCLUDE_DIR klu.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(KLU_LIBRARY klu REQUIRED)
find_library(BTF_LIBRARY btf REQUIRED)
find_library(NLOPT_LIBRARY nlopt REQUIRED)
find_path(NLOPT_INCLUDE_DIR nlopt.h REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_path(SPECTRA_INCLUDE_DIR Spectra/GenEigsSolver.h REQUIRED)
# Debian's CMake package of libzip asks for its command-line tools too.
find_path(ZIP_INCLUDE_DIR zip.h REQUIRED)
find_library(ZIP_LIBRARY zip REQUIRED)

find_path(MD_INCLUDE_DIR sha256.h REQUIRED)
find_library(MD_LIBRARY md REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)
find_library(XXHASH_LIBRARY xxhash REQUIRED)

# Machine code and tapes on lanes, which the library and the solver `batch` each hold a copy of.
add_library(ceifa_lanes STATIC simd/lane_interpreter.cpp)
ceifa_add_sources(ceifa_lanes native FOLDERS native SOURCES simd/lanes.cpp simd/program.cpp)
target_include_directories(ceifa_lanes PUBLIC include .)
target_include_directories(ceifa_lanes SYSTEM PRIVATE ${HWY_INCLUDE_DIR})
set_target_properties(ceifa_lanes PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  # Debian builds asmjit only for programs, and a shared library cannot hold it.
  find_path(XBYAK_INCLUDE_DIR xbyak/xbyak.h REQUIRED)
  target_include_directories(ceifa_lanes SYSTEM PRIVATE ${XBYAK_INCLUDE_DIR})
endif()

# The library and the tests share these objects, as the tests also call what the library does not export.
add_library(ceifa_objects OBJECT)
target_include_directories(ceifa_objects PUBLIC include .)
target_include_directories(ceifa_objects SYSTEM PRIVATE ${HWY_INCLUDE_DIR} ${KLU_INCLUDE_DIR} ${MD_INCLUDE_DIR}
                                                        ${NLOPT_INCLUDE_DIR} ${RANDOM123_INCLUDE_DIR}
                                                        ${SPECTRA_INCLUDE_DIR} ${XXHASH_INCLUDE_DIR}
                                                        ${ZIP_INCLUDE_DIR})
target_compile_definitions(ceifa_objects PRIVATE BOOST_DLL_USE_STD_FS CEIFA_VERSION="${PROJECT_VERSION}")
# The target of yaml-cpp has a namespace from version 0.8 on.
target_link_libraries(ceifa_objects PRIVATE ceifa_lanes Boost::headers CLI11::CLI11 Eigen3::Eigen EXPAT::EXPAT fmt::fmt
                                            nlohmann_json::nlohmann_json Threads::Threads
                                            $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>
                                            ${BTF_LIBRARY} ${KLU_LIBRARY} ${MD_LIBRARY} ${NLOPT_LIBRARY} ${XXHASH_LIBRARY}
                                            ${ZIP_LIBRARY} ${CMAKE_DL_LIBS})
set_target_properties(ceifa_objects PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
if(CEIFA_FUZZ)
  target_compile_options(ceifa_objects PRIVATE -fsanitize=fuzzer-no-link)
endif()

target_precompile_headers(ceifa_objects PRIVATE <algorithm> <array> <cmath> <complex> <deque> <filesystem> <functional> <map>
                                                <memory> <mutex> <numeric> <optional> <span> <string> <unordered_map>
                                                <unordered_set> <variant> <vector>)
ceifa_add_sources(ceifa_objects expr FOLDERS expr parallel result)
set(with_eigen numerics/arnoldi.cpp numerics/linear.cpp numerics/staged_system.cpp)
ceifa_add_sources(ceifa_objects eigen SOURCES ${with_eigen})
ceifa_add_sources(ceifa_objects numerics FOLDERS numerics EXCEPT ${with_eigen})
# Highway compiles these once for each instruction set, so they stay by themselves.
target_sources(ceifa_objects PRIVATE simd/bins.cpp simd/event_lanes.cpp simd/in_bulk.cpp)
ceifa_add_sources(ceifa_objects dynamics FOLDERS dynamics SOURCES simd/row_program.cpp)
ceifa_add_sources(ceifa_objects methods FOLDERS methods)
# Every folder of `analyses` is found. These sources handle each of many runs, and only they need to be optimised.
set(for_each_run analyses/core/batch_runs.cpp analyses/core/compiled_analysis.cpp analyses/simulate/simulate.cpp
                 analyses/sweep/grid.cpp analyses/sweep/sweep.cpp assembly/bound_model.cpp assembly/settled_distribution.cpp)
ceifa_add_sources(ceifa_objects runs SOURCES ${for_each_run})
ceifa_add_sources(ceifa_objects input LEVEL 1 FOLDERS input)
ceifa_add_sources(ceifa_objects assembly LEVEL g FOLDERS assembly changes EXCEPT ${for_each_run})
ceifa_add_sources(ceifa_objects analyses LEVEL g FOLDERS analyses EXCEPT ${for_each_run})
ceifa_add_sources(ceifa_objects output LEVEL g FOLDERS output)
ceifa_add_sources(ceifa_objects command LEVEL 0 FOLDERS wording report session explore command)

# The files of the pages are compiled in, as string literals.
file(GLOB assets CONFIGURE_DEPENDS report/*.css explore/*.css explore/*.html explore/*.js)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${assets})
foreach(asset ${assets})
  file(READ ${asset} text)
  cmake_path(GET asset FILENAME name)
  file(CONFIGURE OUTPUT generated/assets/${name} CONTENT "R\"asset(@text@)asset\"\n" @ONLY)
endforeach()
target_include_directories(ceifa_objects SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

add_library(ceifa SHARED)
add_library(ceifa::ceifa ALIAS ceifa)
target_link_libraries(ceifa PRIVATE ceifa_objects)
target_compile_features(ceifa PUBLIC cxx_std_20)
target_include_directories(ceifa PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_link_options(ceifa PRIVATE -Wl,-Bsymbolic-functions -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(ceifa PROPERTIES SOVERSION 1 LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

add_executable(ceifa_command main.cpp)
target_link_libraries(ceifa_command PRIVATE ceifa)
set_target_properties(ceifa_command PROPERTIES OUTPUT_NAME ceifa INSTALL_RPATH "$ORIGIN/../lib")

# It calls nothing in the library, but the plugins that it loads do.
add_executable(ceifa_trial_load trial_load_main.cpp)
target_link_libraries(ceifa_trial_load PRIVATE -Wl,--no-as-needed ceifa)
target_include_directories(ceifa_trial_load PRIVATE .)
set_target_properties(ceifa_trial_load PROPERTIES OUTPUT_NAME trial_load INSTALL_RPATH "$ORIGIN/.."
                                                  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/ceifa)
add_dependencies(ceifa_command ceifa_trial_load)

# The header must see the options that the library was built with, and only pkg-config has those.
find_package(PkgConfig REQUIRED)
pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)
add_library(ceifa_http MODULE http/server.cpp)
target_include_directories(ceifa_http PRIVATE .)
target_link_libraries(ceifa_http PRIVATE PkgConfig::HTTPLIB Threads::Threads)
set_target_properties(ceifa_http PROPERTIES OUTPUT_NAME http PREFIX "" CXX_VISIBILITY_PRESET hidden
                                            LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/ceifa)
add_dependencies(ceifa_command ceifa_http)
