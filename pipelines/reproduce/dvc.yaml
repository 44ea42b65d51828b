# dvc repro pipelines/reproduce/dvc.yaml, or one of them: ...dvc.yaml:reproduce@bruni-table-3
vars:
  - ../../params.yaml

stages:
  reproduce:
    foreach: ${reproduce}
    do:
      wdir: ../..
      cmd: l2o reproduce ${key}
      params: [seed, "reproduce.${key}"]
      outs:
        - ${output}/reproduce/${key}: {cache: false}
