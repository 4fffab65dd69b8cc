format: jb-book
root: book/index
parts:
  - caption: Chapters
    numbered: 1
    chapters:
      - file: book/immune
        sections:
          - file: book/immune/field_test
          - file: book/immune/reruns
      - file: book/wavelets
        sections:
          - file: book/wavelets/field_test
          - file: book/wavelets/reruns
      - file: book/regularities
        sections:
          - file: book/regularities/field_test
      - file: book/predictor
        sections:
          - file: book/predictor/field_test
          - file: book/predictor/reruns
      - file: book/models
        sections:
          - file: book/models/statistical
          - file: book/models/soft
          - file: book/models/contest
          - file: book/models/field_test
          - file: book/models/plan
          - file: book/models/reruns
  - caption: Appendix
    chapters:
      - file: book/appendix/claims
      - file: book/appendix/own_data
      - file: book/appendix/data
      - file: book/appendix/speed
      - file: book/appendix/api
      - file: book/appendix/contributing
      - file: book/appendix/bibliography
