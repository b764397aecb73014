# mkdocs build --strict -f .mkdocs.yml
site_name: gridgames
site_description: Post a price, see what everyone does, and whether anyone can do better.
# Links end in .html, so that the pages also open from a folder.
use_directory_urls: false

theme:
  name: material
  font: false  # It would be fetched from Google.
  icon:
    logo: material/transmission-tower
  features:
    - content.code.copy
    - navigation.footer
    - navigation.tabs
    - navigation.tabs.sticky
    - search.highlight
    - toc.follow
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: blue grey
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: blue grey
extra_css:
  - site.css

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

exclude_docs: |
  /generate/
  /images/*.py
  __pycache__/
  *.egg-info/
  build/

# With --strict, each of these fails the build.
validation:
  nav:
    omitted_files: warn
    not_found: warn
    absolute_links: warn
  links:
    not_found: warn
    anchors: warn
    absolute_links: warn
    unrecognized_links: warn

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/first-game.md
      - tutorials/price-list.md
      - tutorials/street.md
      - tutorials/why-it-cycles.md
      - tutorials/hosting.md
      - tutorials/own-device.md
      - tutorials/own-agents.md
      - tutorials/own-mechanism.md
  - How-to:
      - how-to/install.md
      - how-to/own-files.md
      - how-to/python.md
      - how-to/python-data.md
      - how-to/sweeps.md
      - how-to/convergence.md
      - how-to/figures.md
      - how-to/dashboard.md
      - how-to/devices.md
      - how-to/agents.md
      - how-to/mechanisms.md
      - how-to/learning.md
  - Models:
      - models/certificate.md
      - models/update-rules.md
      - models/casts.md
      - models/feeders.md
      - models/time-of-use.md
      - models/retail-pricing.md
      - models/network-game.md
      - models/building-response.md
      - models/microgrid-trading.md
      - models/papers.md
  - Reference:
      - reference/glossary.md
      - reference/commands.md
      - reference/scenario-keys.md
      - reference/api.md
      - reference/files.md
      - reference/formats.md
      - reference/feeder-files.md
      - reference/run-folder.md
      - reference/performance.md
      - reference/architecture.md
