# dvc repro pipelines/dvc.yaml
# Outputs marked `persist` hold finished instances, which a rerun keeps.
vars:
  - ../params.yaml

stages:
  label:
    wdir: ..
    cmd: l2o stage label --profile ${profile}
    params: [seed, "profiles.${profile}.label"]
    outs:
      - ${output}/${profile}/labels: {cache: false, persist: true}
  features:
    wdir: ..
    cmd: l2o stage features --profile ${profile}
    params: ["profiles.${profile}.features"]
    deps: ["${output}/${profile}/labels"]
    outs:
      - ${output}/${profile}/features: {cache: false}
  train:
    wdir: ..
    cmd: l2o stage train --profile ${profile}
    params: [seed, "profiles.${profile}.train"]
    deps: ["${output}/${profile}/features"]
    outs:
      - ${output}/${profile}/train: {cache: false}
  explain:
    wdir: ..
    cmd: l2o stage explain --profile ${profile}
    params: ["profiles.${profile}.explain"]
    deps: ["${output}/${profile}/train"]
    outs:
      - ${output}/${profile}/explain: {cache: false}
      - ${output}/${profile}/model: {cache: false}
  compare:
    wdir: ..
    cmd: l2o stage compare --profile ${profile}
    params: ["profiles.${profile}.compare"]
    deps: ["${output}/${profile}/explain", "${output}/${profile}/model"]
    outs:
      - ${output}/${profile}/compare: {cache: false, persist: true}
