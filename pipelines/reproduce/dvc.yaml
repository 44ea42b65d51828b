# dvc repro pipelines/reproduce/dvc.yaml, or one of them: ...dvc.yaml:reproduce@bruni-table-3
stages:
  status:
    wdir: ../..
    cmd: l2o stage status --signals pipelines/reproduce/state
    always_changed: true
    outs:
      - pipelines/reproduce/state: {cache: false, persist: true}
  reproduce:
    foreach:
      - bruni-table-3
      - bruni-table-4
      - bruni-table-5
      - bruni-table-6
      - bruni-figure-2
      - bruni-figure-3
      - bruni-figure-4
      - bruni-figure-5
      - bruni-figure-6
      - crainic-2014-table-1
      - crainic-2014-table-2
      - crainic-2014-table-3
      - thesis-table-4-1
      - thesis-table-4-2
      - thesis-table-4-3
      - thesis-table-4-4
      - thesis-table-4-5
      - thesis-table-4-6
      - thesis-table-4-7
      - crainic-2020-table-2
      - crainic-2020-table-3
      - crainic-2020-table-4
      - crainic-2020-table-5
      - crainic-2020-table-6
      - crainic-2020-table-7
      - tune-hedging
    do:
      wdir: ../..
      cmd: l2o reproduce ${item}
      deps:
        - pipelines/reproduce/state/${item}
        - pipelines/reproduce/state/${item}.settings
