# dvc repro pipelines/waste/dvc.yaml
stages:
  status:
    wdir: ../..
    cmd: l2o stage status --signals pipelines/waste/state
    always_changed: true
    outs:
      - pipelines/waste/state: {cache: false, persist: true}
  waste:
    wdir: ../..
    cmd: l2o stage waste
    deps: [pipelines/waste/state/waste]
