# dvc repro pipelines/forecast/dvc.yaml
stages:
  status:
    wdir: ../..
    cmd: l2o stage status --signals pipelines/forecast/state
    always_changed: true
    outs:
      - pipelines/forecast/state: {cache: false, persist: true}
  forecast:
    wdir: ../..
    cmd: l2o stage forecast
    deps: [pipelines/forecast/state/forecast]
