# SPDX-License-Identifier: GPL-3.0-or-later
# A package works only with the GNU Radio and the Python that it was built for.
gnuradio_core: ["3.10.12"]
python: ["3.12"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.28"]
