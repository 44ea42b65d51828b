# dvc repro pipelines/dvc.yaml
# DVC cannot fill in what a short params.yaml leaves out, nor find the code and data that it names.
# So `status` asks l2o, which changes a stage's signal file when that stage must be run.
stages:
  status:
    wdir: ..
    cmd: l2o stage status --signals pipelines/state/signals
    always_changed: true
    outs:
      - pipelines/state/signals: {cache: false, persist: true}
  label:
    wdir: ..
    cmd: [l2o stage label, echo done > pipelines/state/label]
    deps: [pipelines/state/signals/label]
    outs:
      - pipelines/state/label: {cache: false}
  features:
    wdir: ..
    cmd: [l2o stage features, echo done > pipelines/state/features]
    deps: [pipelines/state/signals/features, pipelines/state/label]
    outs:
      - pipelines/state/features: {cache: false}
  train:
    wdir: ..
    cmd: [l2o stage train, echo done > pipelines/state/train]
    deps: [pipelines/state/signals/train, pipelines/state/features]
    outs:
      - pipelines/state/train: {cache: false}
  explain:
    wdir: ..
    cmd: [l2o stage explain, echo done > pipelines/state/explain]
    deps: [pipelines/state/signals/explain, pipelines/state/train]
    outs:
      - pipelines/state/explain: {cache: false}
  compare:
    wdir: ..
    cmd: [l2o stage compare, echo done > pipelines/state/compare]
    deps: [pipelines/state/signals/compare, pipelines/state/explain]
    outs:
      - pipelines/state/compare: {cache: false}
