# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-declip VERSION 0.1.0 LANGUAGES CXX C)

option(ENABLE_PYTHON "Build the Python package, the GRC blocks and the declip command" ON)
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

add_subdirectory(lib)
install(DIRECTORY include/gnuradio DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

if(ENABLE_PYTHON)
    add_subdirectory(python)
    install(DIRECTORY grc/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
    install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/declip
            PATTERN __pycache__ EXCLUDE)
endif()
