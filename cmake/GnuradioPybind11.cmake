# SPDX-License-Identifier: GPL-3.0-or-later
# Defines the target gnuradio-pybind11: pybind11's headers, with the settings of GNU Radio's bindings.
#
# Our blocks derive from classes that GNU Radio's bindings register. Two extensions share their
# classes only if pybind11 gives both the same registry name, such as
#
#     __pybind11_internals_v4_gcc_libstdcpp_cxxabi1017__    (Debian 12)
#     __pybind11_internals_v11__                            (conda-forge)
#
# Otherwise the import fails with "unknown base type". The number is the registry's layout, and must
# truly agree. The rest names the compiler. GCC and Clang share one ABI on Linux, and another C++
# library would not link with GNU Radio at all, so that part is copied from GNU Radio.

get_target_property(gnuradio_headers gnuradio::gnuradio-runtime INTERFACE_INCLUDE_DIRECTORIES)
# A pybind11 from pip would win a plain search, so GNU Radio's own prefix comes first.
find_path(PYBIND11_HEADERS pybind11/pybind11.h PATHS ${gnuradio_headers} NO_DEFAULT_PATH)
find_path(PYBIND11_HEADERS pybind11/pybind11.h REQUIRED)

add_library(gnuradio-pybind11 INTERFACE)
target_include_directories(gnuradio-pybind11 SYSTEM INTERFACE ${PYBIND11_HEADERS})
target_link_libraries(gnuradio-pybind11 INTERFACE Python::Module)

# Sets `result` to the extension behind gnuradio.gr, or to nothing.
function(find_gnuradio_extension result)
    list(GET gnuradio_headers 0 headers)
    get_filename_component(prefix ${headers} DIRECTORY)
    file(GLOB found ${prefix}/lib*/python3*/*-packages/gnuradio/gr/gr_python*.so)
    if(found)
        list(GET found 0 found)
    else()
        execute_process(
            COMMAND ${PYTHON_EXECUTABLE} -c "from gnuradio.gr import gr_python as m; print(m.__file__)"
            OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    endif()
    set(${result} "${found}" PARENT_SCOPE)
endfunction()

# Sets `result` to the registry layout that our pybind11 headers have, which can depend on Python's.
function(find_registry_layout result)
    set(probe ${CMAKE_CURRENT_BINARY_DIR}/pybind11_probe.cc)
    file(WRITE ${probe} "#include <pybind11/pybind11.h>\n")
    get_target_property(folders Python::Module INTERFACE_INCLUDE_DIRECTORIES)
    list(PREPEND folders ${PYBIND11_HEADERS})
    list(TRANSFORM folders PREPEND -I)
    execute_process(COMMAND ${CMAKE_CXX_COMPILER} -std=c++17 -E -dM ${folders} ${probe}
                    OUTPUT_VARIABLE macros ERROR_VARIABLE errors)
    if(NOT macros MATCHES "#define PYBIND11_INTERNALS_VERSION ([0-9]+)")
        message(FATAL_ERROR "The pybind11 in ${PYBIND11_HEADERS} does not compile:\n${errors}")
    endif()
    set(${result} ${CMAKE_MATCH_1} PARENT_SCOPE)
endfunction()

function(match_gnuradio_registry)
    find_gnuradio_extension(extension)
    set(registry "")
    if(extension)
        file(STRINGS ${extension} registry REGEX "__pybind11_internals_v[0-9]" LIMIT_COUNT 1)
    endif()
    if(NOT registry MATCHES "__pybind11_internals_v([0-9]+)([A-Za-z0-9_]*)__")
        message(WARNING "Cannot read pybind11's settings from GNU Radio's bindings, so its defaults "
                        "are used. If the module then does not load, run: declip doctor")
        return()
    endif()
    set(their_layout ${CMAKE_MATCH_1})
    set(compiler "${CMAKE_MATCH_2}")
    find_registry_layout(our_layout)
    if(NOT our_layout EQUAL their_layout)
        message(FATAL_ERROR
            "${extension} was built with a pybind11 of internals version ${their_layout}, but the one "
            "in ${PYBIND11_HEADERS} has version ${our_layout}. Install the pybind11 that GNU Radio "
            "was built with, or name its include folder with -DPYBIND11_HEADERS=FOLDER.")
    endif()
    message(STATUS "pybind11: ${PYBIND11_HEADERS}, internals v${their_layout}${compiler}")
    target_compile_definitions(gnuradio-pybind11 INTERFACE
        PYBIND11_COMPILER_TYPE="${compiler}" PYBIND11_STDLIB="" PYBIND11_BUILD_ABI="")
endfunction()

match_gnuradio_registry()
