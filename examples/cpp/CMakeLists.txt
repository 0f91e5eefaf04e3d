# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(cancel LANGUAGES CXX)

find_package(gnuradio-declip 0.1 REQUIRED)
add_executable(cancel cancel.cc)
target_link_libraries(cancel PRIVATE gnuradio::gnuradio-declip)
