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
          - file: book/models/race
          - file: book/models/field_test
          - file: book/models/plan
          - file: book/models/reruns
  - caption: Manual
    chapters:
      - file: book/appendix/lab
      - file: book/appendix/own_data
        sections:
          - file: book/appendix/own_data/forecast
          - file: book/appendix/own_data/plan
          - file: book/appendix/own_data/backtest
          - file: book/appendix/own_data/detect
          - file: book/appendix/own_data/monitor
          - file: book/appendix/own_data/events
          - file: book/appendix/own_data/schedule
          - file: book/appendix/own_data/logs
          - file: book/appendix/own_data/save
          - file: book/appendix/own_data/stream
          - file: book/appendix/own_data/papers
          - file: book/appendix/own_data/files
          - file: book/appendix/own_data/deploy
  - caption: Appendix
    chapters:
      - file: book/appendix/judging
        sections:
          - file: book/appendix/referee
      - file: book/appendix/claims
      - file: book/appendix/data
      - file: book/appendix/speed
      - file: book/appendix/api
        sections:
          - file: book/appendix/api/methods
          - file: book/appendix/api/forecasting
          - file: book/appendix/api/events
          - file: book/appendix/api/reading
          - file: book/appendix/api/datasets
          - file: book/appendix/api/immune
          - file: book/appendix/api/wavelets
          - file: book/appendix/api/regularities
          - file: book/appendix/api/predictor
          - file: book/appendix/api/statistical
          - file: book/appendix/api/soft
          - file: book/appendix/api/comparison
          - file: book/appendix/api/evaluation
          - file: book/appendix/api/parallel
      - file: book/appendix/changelog
      - file: book/appendix/contributing
      - file: book/appendix/bibliography
