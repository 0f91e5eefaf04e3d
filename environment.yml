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
  # GNU Radio's plots need a Qwt for Qt 5 but accept later builds for Qt 6, and then abort with "Must
  # construct a QApplication". These are the Qt 5 builds of Qwt 6.3 and 6.2.
  - qwt * ^(.*_0|h1a478b3_6)$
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
