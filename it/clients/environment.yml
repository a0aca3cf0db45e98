channels: [conda-forge]
dependencies:
  - impyla=0.21.0
  - krb5=1.21.3
  - nodejs=22.22.3
  - pandas=3.0.6
  - pure-sasl=0.6.2
  - pyhive=0.7.0
  - pykerberos=1.2.4
  - pytest=9.1.1
  - pytest-timeout=2.4.0
  - python=3.11
  - ruff=0.16.9
  - sqlalchemy=2.1.3
  # The release that impyla requires, and the one that crashes on a cookie.
  - thrift=0.16.0
  - thrift_sasl=0.4.3
