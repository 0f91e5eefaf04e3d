# SPDX-License-Identifier: GPL-3.0-or-later
# Build it with: rattler-build build -r conda -c conda-forge
# variants.yaml, beside this file, chooses the GNU Radio and the Python to build for.
package:
  name: gr-declip
  version: 0.1.0

source:
  path: ..

build:
  number: 0
  skip: not linux
  script: |
    cmake -S . -B build -G Ninja ${CMAKE_ARGS:-} -DCMAKE_INSTALL_PREFIX="$PREFIX" \
        -DCMAKE_INSTALL_LIBDIR=lib -DDECLIP_PYTHON="$PYTHON"
    cmake --build build -j "$CPU_COUNT" --target install

requirements:
  build:
    - ${{ compiler("c") }}
    - ${{ compiler("cxx") }}
    - ${{ stdlib("c") }}
    - cmake >=3.18
    - ninja
    - pkg-config
  host:
    - gnuradio-core
    - fftw
    - fmt
    - gmp
    - libboost-devel
    - libhwy >=1.0
    - numpy
    - pybind11
    - pybind11-abi
    - python
    - spdlog
    - volk
  run:
    - h5py
    - matplotlib-base
    - numpy
    - python
    - rich >=12
    - scipy
    - tomli >=2

tests:
  - script:
      - declip doctor
      - declip demo

about:
  summary: Cancels the distortion of clipped transmitters in GNU Radio
  license: GPL-3.0-or-later
  license_file: LICENSE
