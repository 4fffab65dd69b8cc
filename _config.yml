title: tsnotes
author: The tsnotes contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", "**/.ipynb_checkpoints", "**/__pycache__", build, dist, lab, tests, tsnotes]

execute:
  execute_notebooks: force
  timeout: 900
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon, tsnotes.studies.site]
  config:
    default_role: code
    autodoc_typehints: none
    add_module_names: false
    autodoc_member_order: bysource
    # These keep "a, b : int" as one entry, and the underscore at the end of a fitted attribute.
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    toc_object_entries: false
    html_theme_options:
      navbar_persistent: []  # otherwise an empty bar stands above every page
      use_download_button: true
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [page.js, search.js, sliders.js]
    nb_execution_raise_on_error: true
    myst_heading_anchors: 3
    nb_merge_streams: true
    suppress_warnings: [mystnb.unknown_mime_type]  # the CSV that a field test's table carries
    # Only the exercises fold their cells.
    nb_code_prompt_show: Show the solution
    nb_code_prompt_hide: Hide the solution
