foreach(kind growth harvest recruitment response schedule)
  ceifa_stock_plugin(${kind} SOURCES ${kind}/${kind}.cpp)
endforeach()

# SUNDIALS's own CMake package asks for every library that it was built with, so only CVODE's files are looked for.
find_path(CVODE_INCLUDE_DIR cvode/cvode.h REQUIRED)
find_library(CVODE_LIBRARY sundials_cvode REQUIRED)
find_library(SUNDIALS_CORE_LIBRARY sundials_core)
ceifa_stock_plugin(cvode SOURCES solvers/cvode.cpp LIBRARIES ${CVODE_LIBRARY} $<$<BOOL:${SUNDIALS_CORE_LIBRARY}>:${SUNDIALS_CORE_LIBRARY}>)
target_include_directories(ceifa_cvode SYSTEM PRIVATE ${CVODE_INCLUDE_DIR})
ceifa_stock_plugin(dop853 SOURCES solvers/dop853.cpp)
ceifa_stock_plugin(iterate SOURCES solvers/iterate.cpp)
ceifa_stock_plugin(renewal SOURCES solvers/renewal/cohorts.cpp solvers/renewal/plugin.cpp solvers/renewal/vital_rates.cpp)

find_library(HWY_LIBRARY hwy REQUIRED)
ceifa_stock_plugin(batch GROUP ensemble LIBRARIES ${HWY_LIBRARY}
                   SOURCES solvers/batch/flows.cpp solvers/batch/kernels.cpp solvers/batch/lanes.cpp solvers/batch/maps.cpp
                           solvers/batch/plugin.cpp)
target_include_directories(ceifa_batch PRIVATE solvers/batch)
target_compile_definitions(ceifa_batch PRIVATE HWY_SHARED_DEFINE "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2)")
target_compile_options(ceifa_batch PRIVATE -ffp-contract=off)

if(CEIFA_MPI)
  find_package(MPI COMPONENTS C)
endif()
if(CEIFA_MPI AND MPI_C_FOUND)
  ceifa_stock_plugin(mpi GROUP cluster SOURCES mpi/mpi.cpp LIBRARIES MPI::MPI_C)
  target_compile_definitions(ceifa_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
endif()
