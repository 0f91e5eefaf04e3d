# SPDX-License-Identifier: GPL-3.0-or-later
include(CMakeFindDependencyMacro)

# GNU Radio's package tests C features, and would ask for Boost's test library.
enable_language(C)
if(NOT DEFINED ENABLE_TESTING)
    set(ENABLE_TESTING OFF)
endif()
find_dependency(Gnuradio 3.10 COMPONENTS blocks fft filter analog digital fec)
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-declipTargets.cmake)
