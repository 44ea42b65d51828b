# dvc repro pipelines/forecast/dvc.yaml
vars:
  - ../../params.yaml

stages:
  forecast:
    wdir: ../..
    cmd: l2o stage forecast --profile ${profile}
    params: [seed, "profiles.${profile}.forecast"]
    outs:
      - ${output}/${profile}/forecast/model: {cache: false}
      - ${output}/${profile}/forecast/scores.csv: {cache: false}
