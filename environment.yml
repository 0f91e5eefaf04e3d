# All that gr-declip needs, from conda-forge:
#
#     conda env create -f environment.yml && conda activate gr-declip && ./run declip demo
#
# Any GNU Radio 3.10 will do. The solver then chooses the Boost and pybind11 that it was built with.
name: gr-declip
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gnuradio >=3.10,<3.11
  - python >=3.10
  # To build.
  - c-compiler
  - cxx-compiler
  - ccache
  - cmake >=3.18
  - ninja
  - pkg-config
  - fftw
  - gmp
  - libboost-devel
  - libhwy >=1.0
  - pybind11
  # To fit, simulate, plot and read MAT-files.
  - h5py
  - matplotlib-base
  - numpy
  - pip
  - rich
  - scipy
  - tomli
