# fzn-takt, and what MiniZinc needs to find it: share/minizinc/solvers/takt.msc and the library in
# share/minizinc/takt. The paths between them are relative, so the tree can be moved.
include(GNUInstallDirs)

add_executable(fzn-takt main.cc session.cc)
target_link_libraries(fzn-takt PRIVATE takt_client takt_formats)
target_compile_options(fzn-takt PRIVATE -O1)
add_dependencies(fzn-takt taktd takt-worker)

set(share ${PROJECT_BINARY_DIR}/share/minizinc)
set(fzn_takt_path ../../../bin/fzn-takt)
configure_file(takt.msc.in ${share}/solvers/takt.msc @ONLY)
file(GLOB library CONFIGURE_DEPENDS library/*.mzn)
file(REMOVE_RECURSE ${share}/takt)
file(MAKE_DIRECTORY ${share}/takt)
foreach(file IN LISTS library)
  configure_file(${file} ${share}/takt/ COPYONLY)
endforeach()

file(RELATIVE_PATH fzn_takt_path ${CMAKE_INSTALL_FULL_DATADIR}/minizinc/solvers
     ${CMAKE_INSTALL_FULL_BINDIR}/fzn-takt)
configure_file(takt.msc.in installed/takt.msc @ONLY)
install(TARGETS fzn-takt)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/installed/takt.msc
        DESTINATION ${CMAKE_INSTALL_DATADIR}/minizinc/solvers)
install(DIRECTORY library/ DESTINATION ${CMAKE_INSTALL_DATADIR}/minizinc/takt)
