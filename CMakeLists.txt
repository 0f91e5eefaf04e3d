# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-declip VERSION 0.1.0 LANGUAGES CXX C
        DESCRIPTION "Cancels the distortion of clipped transmitters in GNU Radio")

option(ENABLE_PYTHON "Build the Python package, the GRC blocks and the declip command" ON)
option(ENABLE_UNITY "Compile several files as one: faster, but with more memory" ON)
option(ENABLE_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# GNU Radio's package would otherwise ask for Boost's test library. Our tests use pytest.
set(ENABLE_TESTING OFF)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter analog digital fec)
find_package(hwy 1.0 CONFIG REQUIRED)
find_package(Threads REQUIRED)
include(GNUInstallDirs)

add_compile_options(-Wall -Wextra $<$<BOOL:${ENABLE_WERROR}>:-Werror>)

if(SKBUILD)
    # A wheel's root is site-packages, and the library lies beside the extensions.
    set(DECLIP_PYTHON ${Python_EXECUTABLE} CACHE INTERNAL "")
    set(DECLIP_PYTHON_DIR . CACHE INTERNAL "")
    set(CMAKE_INSTALL_LIBDIR gnuradio/declip)
    set(CMAKE_INSTALL_FULL_LIBDIR ${CMAKE_INSTALL_PREFIX}/gnuradio/declip)
    set(CMAKE_INSTALL_BINDIR ${SKBUILD_SCRIPTS_DIR})
    set(CMAKE_INSTALL_DATADIR ${SKBUILD_DATA_DIR}/share)
endif()

add_subdirectory(lib)
if(NOT SKBUILD)
    install(DIRECTORY include/gnuradio DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    include(cmake/Packaging.cmake)
endif()

if(ENABLE_PYTHON)
    add_subdirectory(python)
    install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
    install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/declip
            PATTERN __pycache__ EXCLUDE)
endif()
