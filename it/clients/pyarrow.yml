channels: [conda-forge]
dependencies:
  - libparquet=25.0.0
  - pyarrow-core=25.0.0
  - python=3.11
