channels: [conda-forge]
dependencies:
  - pure-sasl=0.6.2
  - pyhive=0.7.0
  - pytest=9.1.1
  - pytest-timeout=2.4.0
  - python=3.11
  - superset=4.1.2
  - thrift=0.22.0
  - thrift_sasl=0.4.3
  # Superset's package allows later releases of these, and does not start with them.
  - flask-limiter=3.8.0
  - marshmallow=3.26.2
  - setuptools=80.10.2
