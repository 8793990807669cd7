foreach(kind growth link recruitment response schedule)
  ceifa_stock_plugin(${kind} LEVEL g SOURCES ${kind}/${kind}.cpp)
endforeach()
ceifa_stock_plugin(harvest LEVEL g SOURCES harvest/harvest.cpp harvest/series.cpp harvest/intervals.cpp)
find_package(Boost REQUIRED CONFIG)
ceifa_stock_plugin(distribution LEVEL 1 LIBRARIES Boost::headers
                   SOURCES distribution/continuous.cpp distribution/counts.cpp distribution/special_functions.cpp)

file(GLOB analyses CONFIGURE_DEPENDS analyses/*/CMakeLists.txt)
foreach(file ${analyses})
  cmake_path(GET file PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()

# SUNDIALS's own CMake package asks for every library that it was built with, so only CVODE's files are looked for.
find_path(CVODE_INCLUDE_DIR cvode/cvode.h REQUIRED)
find_path(SUNDIALS_CONFIG_DIR sundials/sundials_config.h HINTS ${CVODE_INCLUDE_DIR} REQUIRED)
find_library(CVODE_LIBRARY sundials_cvode REQUIRED)
find_library(SUNDIALS_CORE_LIBRARY sundials_core)
find_library(SUNDIALS_KLU_LIBRARY sundials_sunlinsolklu REQUIRED)
find_library(SUNDIALS_SPARSE_LIBRARY sundials_sunmatrixsparse REQUIRED)
ceifa_stock_plugin(cvode SOURCES solvers/cvode/algebra.cpp solvers/cvode/plugin.cpp
                   LIBRARIES ${CVODE_LIBRARY} ${SUNDIALS_KLU_LIBRARY} ${SUNDIALS_SPARSE_LIBRARY}
                             $<$<BOOL:${SUNDIALS_CORE_LIBRARY}>:${SUNDIALS_CORE_LIBRARY}>)
target_include_directories(ceifa_cvode SYSTEM PRIVATE ${CVODE_INCLUDE_DIR} ${KLU_INCLUDE_DIR} ${SUNDIALS_CONFIG_DIR})
# From version 7, a SUNDIALS that was built with MPI includes mpi.h in all its headers, though nothing here calls MPI.
file(STRINGS ${SUNDIALS_CONFIG_DIR}/sundials/sundials_config.h sundials_uses_mpi REGEX "define SUNDIALS_MPI_ENABLED 1")
if(SUNDIALS_CORE_LIBRARY AND sundials_uses_mpi)
  find_package(MPI REQUIRED COMPONENTS C)
  target_link_libraries(ceifa_cvode PRIVATE MPI::MPI_C)
  target_compile_definitions(ceifa_cvode PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()

ceifa_stock_plugin(demographic LIBRARIES Boost::headers SOURCES solvers/demographic/leaper.cpp solvers/demographic/plugin.cpp)
ceifa_stock_plugin(dop853 SOURCES solvers/dop853.cpp)
ceifa_stock_plugin(iterate SOURCES solvers/iterate.cpp)
ceifa_stock_plugin(renewal SOURCES solvers/renewal/cohorts.cpp solvers/renewal/plugin.cpp solvers/renewal/vital_rates.cpp)

ceifa_stock_plugin(batch GROUP ensemble
                   SOURCES solvers/batch/flow_block.cpp solvers/batch/flow_routine.cpp solvers/batch/flows.cpp
                           solvers/batch/maps.cpp solvers/batch/plugin.cpp solvers/batch/stages.cpp
                   LIBRARIES ceifa_lanes)
target_sources(ceifa_batch PRIVATE solvers/batch/kernels.cpp)
# It shares with the host the lanes, the rules for judging a step, and what it may do for a run by itself.
target_include_directories(ceifa_batch PRIVATE solvers/batch ../framework)
target_include_directories(ceifa_batch SYSTEM PRIVATE ${HWY_INCLUDE_DIR})

if(CEIFA_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(CEIFA_MPI AND MPI_C_FOUND)
  ceifa_stock_plugin(mpi GROUP cluster COMPONENT mpi SOURCES mpi/mpi.cpp LIBRARIES MPI::MPI_C)
  target_compile_definitions(ceifa_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()
