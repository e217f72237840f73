{% set version = "0.2.0" %}

package:
  name: pairlane
  version: {{ version }}

# Bioconda wants the `url` and `sha256` of the published sdist here, and the project's address under `about`.
source:
  path: ../..

build:
  number: 0
  skip: true  # [py < 311]
  script:
    - cargo-bundle-licenses --format yaml --output THIRDPARTY.yml
    - "{{ PYTHON }} -m pip install . --no-deps --no-build-isolation -vv"
  entry_points:
    - pairlane = pairlane.__main__:main
  run_exports:
    - {{ pin_subpackage("pairlane", max_pin="x.x") }}

requirements:
  build:
    - {{ compiler("c") }}
    - {{ stdlib("c") }}
    - {{ compiler("rust") }}
    - cargo-bundle-licenses
  host:
    - python
    - pip
    - maturin >=1.16,<2
  run:
    - python
    - numpy >=1.24

test:
  imports:
    - pairlane
  commands:
    - printf '>a\nKITTEN\n>a\nSITTING\n' | pairlane pairs - --columns distance --no-header | grep -x 3

about:
  summary: Fast, exact pairwise sequence distances, scores and alignments
  license: MIT OR Apache-2.0
  license_file:
    - LICENSE-APACHE
    - LICENSE-MIT
    - THIRDPARTY.yml

extra:
  additional-platforms:
    - linux-aarch64
