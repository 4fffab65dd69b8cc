name: Book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.15"]  # the oldest and the newest that are supported
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - uses: actions/cache@v6
        with:
          path: ~/.cache/tsnotes
          key: data-${{ hashFiles('tsnotes/datasets/*.py') }}
      - run: make pages PYTHON=python
      - run: make test  # this runs the README's three examples too
      - run: make reruns
      - run: make book
      - run: make site
      - run: make wheel SOURCE="git+file://$PWD"
      - if: matrix.python == '3.11'
        run: make lowest
      - if: matrix.python == '3.11'
        run: make pretrained
        env:
          PIP_EXTRA_INDEX_URL: https://download.pytorch.org/whl/cpu
      - if: matrix.python == '3.11'
        uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  deploy:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
