site_name: l2o
site_description: Which vans, containers or slots to book now, before the orders are known
# Pages open from a folder, and load nothing from other hosts.
use_directory_urls: false
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
extra_css: [site/style.css]
hooks: [docs/site/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_section_style: list
            # These methods of public classes are for l2o itself.
            filters: ["!^_", "!^(allows|can_be_saved|cleaned|origin|require_for|set_origin|size|with_manifest)$"]
            merge_init_into_class: true
            members_order: source
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Start: index.md
  - For planners:
      - The page: guides/page.md
      - Tables: guides/tables.md
      - Freight rules: guides/freight.md
      - Prices: guides/prices.md
      - Planning: guides/planning.md
      - Schedule: guides/schedule.md
      - Order book and waiting: guides/order-book.md
  - For researchers:
      - Your own problem: research/problems.md
      - Pipeline: research/pipeline.md
      - Learning: research/learning.md
      - Waste: research/waste.md
      - Model: research/model.md
      - Families: reference/families.md
      - Algorithms: research/algorithms.md
      - Performance: measurements/solver.md
      - Analyses: research/analyses.md
      - Reproduction: measurements/reproduction.md
      - Readings: research/sources.md
  - Neighbouring problems:
      - Carriers: studies/carriers.md
      - City: studies/city.md
      - Knapsack: studies/knapsack.md
      - Tour: studies/tour.md
  - Reference:
      - Commands: reference/commands.md
      - Python API: reference/python.md
      - Formats: reference/formats.md
      - Development: development.md
