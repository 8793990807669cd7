include(CMakePackageConfigHelpers)

# The folders are fixed, not GNUInstallDirs's: the library finds its plugins beside itself, wherever it is moved.
set(package_folder lib/cmake/ceifa)
install(TARGETS ceifa EXPORT ceifa LIBRARY DESTINATION lib)
install(TARGETS ceifa_command RUNTIME DESTINATION bin)
install(TARGETS ceifa_trial_load RUNTIME DESTINATION lib/ceifa)
install(TARGETS ceifa_http LIBRARY DESTINATION lib/ceifa)
install(DIRECTORY framework/include/ceifa DESTINATION include)
# The type `equations` is part of the host. An earlier build or installation has it as a plugin, which would clash.
file(REMOVE ${PROJECT_BINARY_DIR}/lib/ceifa/plugins/equations.so)
install(CODE [[file(REMOVE "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/lib/ceifa/plugins/equations.so")]])
install(EXPORT ceifa NAMESPACE ceifa:: FILE ceifa-targets.cmake DESTINATION ${package_folder})

# The build tree is a package too, so that a plugin can be built against a checkout.
export(EXPORT ceifa NAMESPACE ceifa:: FILE ${PROJECT_BINARY_DIR}/${package_folder}/ceifa-targets.cmake)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/${package_folder}/ceifa-config-version.cmake
                                 COMPATIBILITY AnyNewerVersion)
# A plugin that is given as source is compiled against the headers beside the library.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/framework/include/ceifa ${PROJECT_BINARY_DIR}/include/ceifa SYMBOLIC)
foreach(file ceifa-config.cmake ceifa-plugin.cmake)
  configure_file(cmake/${file} ${package_folder}/${file} COPYONLY)
endforeach()
install(FILES cmake/ceifa-config.cmake cmake/ceifa-plugin.cmake
              ${PROJECT_BINARY_DIR}/${package_folder}/ceifa-config-version.cmake DESTINATION ${package_folder})

file(GLOB templates CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} templates/*)
foreach(file ${templates})
  configure_file(${file} lib/ceifa/${file} COPYONLY)
endforeach()
install(DIRECTORY templates DESTINATION lib/ceifa)

# The source archives of the packages for Python and R have no manual.
if(EXISTS ${PROJECT_SOURCE_DIR}/docs)
  install(FILES packaging/ceifa.1 DESTINATION share/man/man1)
  install(FILES packaging/ceifa.bash DESTINATION share/bash-completion/completions RENAME ceifa)
  install(FILES README.md DESTINATION share/doc/ceifa)
  install(DIRECTORY configs docs DESTINATION share/doc/ceifa PATTERN results EXCLUDE)
  foreach(linked models/age_structured.cpp plugins/analyses/per_recruit/per_recruit.cpp
                 plugins/analyses/optimize/optimize.cpp framework/analyses/simulate/simulate.cpp
                 framework/include/ceifa/findings.hpp framework/include/ceifa/setup.hpp framework/include/ceifa/model.hpp
                 framework/include/ceifa/solver.hpp framework/include/ceifa/composition.hpp models/community.cpp
                 framework/include/ceifa/state_space.hpp framework/include/ceifa/ages.hpp
                 framework/include/ceifa/counted_run.hpp models/catch_at_age/catch_at_age.cpp templates/solver.cpp
                 templates/analysis.cpp templates/distribution.plugin.yaml tests/fixtures/lists.cpp tests/simulated_ages.py)
    get_filename_component(folder ${linked} DIRECTORY)
    install(FILES ${linked} DESTINATION share/doc/ceifa/${folder})
  endforeach()
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The Ceifa project")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS_PRIVATE_DIRS ${PROJECT_BINARY_DIR}/lib)
  # The cluster plugin is a package of its own, so that the rest can be installed without MPI.
  set(CPACK_DEB_COMPONENT_INSTALL ON)
  set(CPACK_DEBIAN_CEIFA_PACKAGE_NAME ceifa)
  set(CPACK_DEBIAN_CEIFA_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")
  set(CPACK_DEBIAN_CEIFA_PACKAGE_SUGGESTS "ceifa-mpi, cmake, g++")
  set(CPACK_DEBIAN_MPI_PACKAGE_NAME ceifa-mpi)
  set(CPACK_DEBIAN_MPI_DESCRIPTION "Shares Ceifa's sweeps and risk analyses among the ranks of an MPI job")
  set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "ceifa (= ${PROJECT_VERSION})")
  set(CPACK_DEBIAN_MPI_PACKAGE_RECOMMENDS openmpi-bin)
  include(CPack)
endif()
