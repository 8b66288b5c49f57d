# What `cmake --install` and the Debian package hold.
include(CMakePackageConfigHelpers)

configure_file(packaging/doric-nightly doric-nightly COPYONLY)
configure_file(packaging/doric-slurm doric-slurm COPYONLY)
install(TARGETS doric doric-bench)
install(PROGRAMS packaging/doric-nightly packaging/doric-slurm TYPE BIN)

foreach(program doric doric-bench doric-nightly doric-slurm)
  set(page ${PROJECT_BINARY_DIR}/${program}.1.gz)
  add_custom_command(OUTPUT ${page} VERBATIM
    COMMAND ${PROJECT_SOURCE_DIR}/packaging/make-man-page ${PROJECT_BINARY_DIR}/${program} ${page}
    DEPENDS doric doric-bench packaging/doric-nightly packaging/doric-slurm packaging/make-man-page)
  list(APPEND man_pages ${page})
  install(FILES packaging/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME ${program})
endforeach()
add_custom_target(doric_man_pages ALL DEPENDS ${man_pages})
install(FILES ${man_pages} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md CHANGELOG.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/doric)
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/doric)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Doric)
install(TARGETS doric_library EXPORT Doric FILE_SET HEADERS INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT Doric NAMESPACE Doric:: FILE DoricConfig.cmake DESTINATION ${package_folder})
# The library of release 2 has all that release 1 documented, so find_package(Doric 1.0) finds it.
write_basic_package_version_file(DoricConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/DoricConfigVersion.cmake DESTINATION ${package_folder})

# The CUDA runtime is linked statically and finds the driver only when asked, so neither is a dependency.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME doric)
set(CPACK_PACKAGE_CONTACT "The Doric project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Ranks the units of faulty programs by causal likelihood and by spectrum heuristics,\nand scores the rankings against known faults, on the CPU or with CUDA.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, slurm-client")
if(PROJECT_IS_TOP_LEVEL)
  include(CPack)
endif()
