site_name: formatkit
site_description: A compiler for the binary formats of simulation codes
use_directory_urls: false
theme:
  name: readthedocs
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Using it:
      - recipes.md
      - api.md
      - tables.md
      - units.md
      - commands.md
      - inspecting.md
      - converting.md
      - other-readers.md
      - trust.md
      - performance.md
      - cluster.md
  - Your own format:
      - tutorial.md
      - infer.md
      - language.md
      - language-blocks.md
      - language-sets.md
      - language-units.md
      - conformance.md
  - Changing formatkit:
      - contributing.md
      - architecture.md
