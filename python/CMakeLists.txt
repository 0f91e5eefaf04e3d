# SPDX-License-Identifier: GPL-3.0-or-later
# GNU Radio's package has set PYTHON_EXECUTABLE to the interpreter that it was built for.
set(DECLIP_PYTHON ${PYTHON_EXECUTABLE} CACHE FILEPATH "The interpreter of the declip command")
set(DECLIP_PYTHON_DIR "" CACHE STRING "Where gnuradio/declip goes; found from the prefix if empty")

if(NOT DECLIP_PYTHON_DIR)
    execute_process(
        COMMAND ${DECLIP_PYTHON} ${PROJECT_SOURCE_DIR}/cmake/site_folder.py ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE DECLIP_PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE RESULT_VARIABLE failed)
    if(failed)
        message(FATAL_ERROR "Cannot run ${DECLIP_PYTHON}; set DECLIP_PYTHON")
    endif()
endif()
set(package ${DECLIP_PYTHON_DIR}/gnuradio/declip)
get_filename_component(full_site ${DECLIP_PYTHON_DIR} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH package_to_library ${full_site}/gnuradio/declip ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH command_to_site ${CMAKE_INSTALL_FULL_BINDIR} ${full_site})
message(STATUS "Python package: ${full_site}/gnuradio/declip")

include(${PROJECT_SOURCE_DIR}/cmake/GnuradioPybind11.cmake)
execute_process(
    COMMAND ${DECLIP_PYTHON} -c "import sysconfig; print(sysconfig.get_config_var('EXT_SUFFIX'))"
    OUTPUT_VARIABLE extension_suffix OUTPUT_STRIP_TRAILING_WHITESPACE)

function(add_extension name)
    list(TRANSFORM ARGN PREPEND declip/bindings/)
    add_library(${name} MODULE ${ARGN})
    target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/lib declip/bindings)
    target_compile_definitions(${name} PRIVATE DECLIP_VERSION="${PROJECT_VERSION}")
    # Nothing here runs per sample, and this halves the time to compile.
    target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
    target_link_libraries(${name} PRIVATE gnuradio-declip gnuradio-pybind11)
    # Each batch parses the headers of pybind11 and GNU Radio again, so an extension has only two.
    list(LENGTH ARGN sources)
    math(EXPR batch_size "(${sources} + 1) / 2")
    set_target_properties(${name} PROPERTIES
        UNITY_BUILD ${ENABLE_UNITY} UNITY_BUILD_BATCH_SIZE ${batch_size}
        PREFIX "" SUFFIX ${extension_suffix}
        INSTALL_RPATH "$ORIGIN/${package_to_library}" INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS ${name} LIBRARY DESTINATION ${package})
endfunction()

add_extension(_native native.cc
    core/values.cc core/frame_layout.cc core/blocks.cc
    amplifiers/models.cc amplifiers/blocks.cc
    ofdm/blocks.cc
    channels/blocks.cc
    coding/blocks.cc
    mimo/blocks.cc
    meters/blocks.cc
    oam/models.cc oam/blocks.cc
    receivers/blocks.cc receivers/hoc.cc receivers/mcnc_block.cc receivers/coded_block.cc
    receivers/adaptive_block.cc receivers/table.cc
    formats/blocks.cc)
add_extension(kernel kernel.cc
    core/kernels.cc
    amplifiers/kernels.cc
    ofdm/kernels.cc
    channels/kernels.cc
    coding/kernels.cc
    mimo/kernels.cc
    meters/kernels.cc
    oam/kernels.cc
    receivers/kernels.cc receivers/mcnc_kernel.cc receivers/coded_kernel.cc
    receivers/adaptive_kernel.cc
    formats/kernels.cc)

if(EXISTS ${PROJECT_SOURCE_DIR}/tests/parts)
    add_subdirectory(${PROJECT_SOURCE_DIR}/tests/parts ${PROJECT_BINARY_DIR}/tests/parts)
endif()

install(DIRECTORY declip/ DESTINATION ${package}
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)

set(interpreter ${DECLIP_PYTHON})
if(SKBUILD)
    # pip puts its own interpreter there, which already finds the package.
    set(interpreter python)
    set(command_to_site "")
endif()
configure_file(declip.in ${CMAKE_CURRENT_BINARY_DIR}/bin/declip @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/bin/declip DESTINATION ${CMAKE_INSTALL_BINDIR})
