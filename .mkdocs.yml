site_name: rpgt
site_dir: build/site
# Plain file names, so that the site opens from a folder with no server.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false # It would be fetched from the network.
hooks:
  - .ci/home_page.py

nav:
  - Home: index.md
  - Tasks:
      - editor.md
      - tutorial.md
      - units.md
      - bring.md
      - fit.md
      - studies.md
      - time.md
      - publishing.md
      - verify.md
      - api.md
  - Reference:
      - controls.md
      - commands.md
      - file-format.md
      - other-formats.md
      - logs.md
      - reports.md
      - method.md
      - judging.md
      - reference.md
      - limits.md
      - benchmarks.md
  - Development:
      - architecture.md
      - contributing.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

extra_css:
  - site.css
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_options:
              warn_unknown_params: false # The exceptions inherit their *args, which griffe cannot see.
            filters: ["!^_"]
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
