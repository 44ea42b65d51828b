# Every setting of a pipeline run; docs/pipeline.md explains each.
profile: quick
output: runs
seed: 0

profiles:
  quick:
    label:
      families: {benchmark: 200, small: 2, medium: 2, large: 3, t3: 20, parcels: 40, freight: 8}
      folder: null
      scenarios: null
      time_limit: 2
      validation_share: 0.2
    features:
      names: [all]
      functions: {}
      rows_per_instance: 40
    train:
      classifiers: [rbf_svm, gaussian_process, random_forest, lstm, lightgbm]
      most_label_gap: 0.01
    explain:
      top: 5
      rows: 40
      winner_among: all
    compare:
      families: {benchmark: 20}
      methods: [classifier, learned, lp-search, hedging, rounding]
      each_classifier_on: [benchmark]
      classifier_scenarios: null
      fresh_scenarios: 1000
      time_limit: 10
    forecast:
      histories: 40
      folder: null
      unseen_histories: 10
      test_share: 0.25
      trees: 40
      leaves: 31
      fewest_rows_a_leaf: 400
      learning_rate: 0.1

  paper:
    label:
      families: {benchmark: 400}
      folder: null
      scenarios: 150
      time_limit: 10
      validation_share: 0.2
    features:
      names: [paper]
      functions: {}
      rows_per_instance: 40
    train:
      classifiers: [all]
      most_label_gap: 0.01
    explain:
      top: 5
      rows: 100
      winner_among: top
    compare:
      families: {benchmark: 500}
      methods: [classifier, hedging, rounding]
      each_classifier_on: [benchmark, small, medium, large]
      classifier_scenarios: 110
      fresh_scenarios: 1000
      time_limit: 20
    forecast:
      histories: 40
      folder: null
      unseen_histories: 10
      test_share: 0.25
      trees: 40
      leaves: 31
      fewest_rows_a_leaf: 400
      learning_rate: 0.1

  full:
    label:
      # t5 is left out, to test the model on a family that it has not seen.
      families:
        benchmark: 2000
        small: 10
        small-ample: 20
        medium: 10
        medium-ample: 30
        large: 80
        sp1: 100
        sp2: 100
        sp3: 100
        t3: 200
        t10: 100
        r2: 80
        r3: 80
        loss-uniform: 60
        loss-localized: 60
        weighted: 60
        parcels: 300
        freight: 200
      folder: null
      scenarios: null
      time_limit: 2
      validation_share: 0.2
    features:
      names: [all]
      functions: {}
      rows_per_instance: 40
    train:
      classifiers: [all]
      most_label_gap: 0.01
    explain:
      top: 5
      rows: 60
      winner_among: all
    compare:
      families:
        benchmark: 100
        small: 3
        small-ample: 3
        medium: 3
        medium-ample: 3
        large: 6
        sp1: 10
        sp2: 10
        sp3: 10
        t3: 12
        t5: 12
        t10: 8
        r2: 10
        r3: 10
        loss-uniform: 6
        loss-localized: 6
        weighted: 6
        parcels: 20
        freight: 20
      methods: [classifier, learned, lp-search, hedging, hedging-bundle, rounding]
      each_classifier_on: [benchmark]
      classifier_scenarios: null
      fresh_scenarios: 1000
      time_limit: 10
    forecast:
      histories: 1000
      folder: null
      unseen_histories: 60
      test_share: 0.25
      trees: 200
      leaves: 31
      fewest_rows_a_leaf: 400
      learning_rate: 0.08

# Settings of `l2o reproduce`, by experiment, over its own defaults. For example:
#   bruni-table-3: {instances: 10, fresh_scenarios: 1000, max_items: [50, 100]}
reproduce:
  bruni-table-3: {}
  bruni-table-4: {}
  bruni-table-5: {}
  bruni-table-6: {}
  bruni-figure-2: {}
  bruni-figure-3: {}
  bruni-figure-4: {}
  bruni-figure-5: {}
  bruni-figure-6: {}
  crainic-2014-table-1: {}
  crainic-2014-table-2: {}
  crainic-2014-table-3: {}
  thesis-table-4-1: {}
  thesis-table-4-2: {}
  thesis-table-4-3: {}
  thesis-table-4-4: {}
  thesis-table-4-5: {}
  thesis-table-4-6: {}
  thesis-table-4-7: {}
  crainic-2020-table-2: {}
  crainic-2020-table-3: {}
  crainic-2020-table-4: {}
  crainic-2020-table-5: {}
  crainic-2020-table-6: {}
  crainic-2020-table-7: {}
  tune-hedging: {}
