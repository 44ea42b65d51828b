# dvc repro pipelines/depot/dvc.yaml
stages:
  status:
    wdir: ../..
    cmd: l2o stage status --signals pipelines/depot/state
    always_changed: true
    outs:
      - pipelines/depot/state: {cache: false, persist: true}
  depot:
    wdir: ../..
    cmd: l2o stage depot
    deps: [pipelines/depot/state/depot]
