# Every setting of a pipeline run. The first profile explains them.
profile: quick
output: runs
seed: 0

profiles:
  quick:
    # booking, program, knapsack, or a class of your own as module:name. By default, any but booking
    # draws 100 instances of each family to label, and 30 to test on, with 20 scenarios.
    problem: booking
    label:
      # Instances to generate. A few of `parcels` are tight, and go first to compile beside other
      # work.
      families: {parcels: 60, large: 5, t3: 20, benchmark: 300}
      # The days of a generated instance, or null for the paper's number.
      scenarios: 150
      # Your own data: a folder of instance files, or orders and rates, or both.
      folder: null
      orders: null
      rates: null
      tariff: null
      mapping: null
      # Those of l2o.read, as in {apart: [lane], lane_rates: lanes.csv}.
      options: {}
      # The days of a history that one label is for.
      window: 14
      # Of your own data, the test share is kept for `compare`. This share of the rest picks the
      # winner.
      validation_share: 0.2
      test_share: 0.2
      # Dates at which to split, in place of those shares.
      validation_from: null
      test_from: null
      # The seconds for a label.
      time_limit: 2
    features:
      # cheap, paper, all, or single features.
      names: [paper, cheap]
      # Your own, as name: "module:function".
      functions: {}
      # The numbers of days that features come from. With none, they come from all the days.
      sample_lengths: [10, 40, 150]
      # The bins of one sample to learn from. Half are those nearest the margin.
      rows_per_instance: 40
    train:
      # all, or some of these and knn, linear_svm, decision_tree, mlp, deep_mlp, adaboost, logistic
      # and lda.
      classifiers: [rbf_svm, gaussian_process, random_forest, lstm, lightgbm]
      # Classifiers of your own, and hyperparameters by classifier.
      estimators: {}
      settings: {}
      # How probabilities become a booking: capacity, or labels as in the paper.
      decoding: capacity
      # Labels with a wider proven gap are not used.
      most_label_gap: 0.01
    explain:
      # The features to keep, and the bins to explain.
      top: 5
      rows: 40
      # all the models, or only those with the top features.
      winner_among: all
      # How many times the winner and its ablation are trained.
      training_seeds: 3
    compare:
      # Test instances, and the lengths of history to book from.
      families: {benchmark: 40}
      sample_lengths: [10, 40, 150]
      # Any of learned, hedging, hedging-bundle and mean. They run at the longest length only.
      methods: [learned, hedging]
      # The families that hedging runs on, since it is slow, or null for all.
      hedging_on: null
      # Families on which every classifier is compared, and not only the winner.
      each_classifier_on: [benchmark]
      # The most days that classifiers see, and the fresh days to pay on, or null for those seen.
      classifier_scenarios: null
      fresh_scenarios: 500
      # The gap at which `exact` and the pricing of a booking stop, and the seconds for a method.
      gap: 0.0005
      time_limit: 10
    ranker:
      # The folder of the classifier that proposes bookings, or null for the one that ships.
      model: null
      # Synthetic instances. Each gives a shortlist from each of these numbers of days.
      families: {benchmark: 200, depot: 50, parcels: 50, t3: 15, freight: 5}
      # Further ones, in which some days of each week are quiet.
      weekly_families: {depot: 30}
      sample_lengths: [2, 5, 10, 10, 20, 50, 150]
      # The days on which a shortlist's bookings are priced.
      fresh_scenarios: 300
      # A day that a booking cannot serve costs as much more as so many usual days.
      unserved_day: 10
      # The share of the instances that training does not see.
      validation_share: 0.2
      # LightGBM's settings.
      trees: 100
      leaves: 15
      fewest_rows_a_leaf: 40
      learning_rate: 0.05
    forecast:
      # Synthetic histories to train on.
      histories: 40
      # Your own dated instance files, to train on too. All are cut at one date, since they share
      # their peaks.
      folder: null
      # Further synthetic ones to score on.
      unseen_histories: 10
      # The share of the latest dates that training does not see.
      test_share: 0.25
      # LightGBM's settings.
      trees: 40
      leaves: 31
      fewest_rows_a_leaf: 400
      learning_rate: 0.1
    depot:
      # The synthetic family of the depot, or else an instance file with a history of your own. A
      # model pays where solving is slow, as on `tight-lanes`: 60 large items a day on four lanes.
      family: tight-lanes
      instance: null
      # The days in each trial. A synthetic depot is fitted on as many, and has so many trials.
      days: 60
      trials: 3
      # Seconds to fit, and seconds for the exact search and for pricing each booking of a trial.
      time_limit: 30
      trial_seconds: 2
    waste:
      # The days to label, and the random bookings to pack on each. A tenth of the days measure the
      # error.
      instances: 100
      bookings: 4
      # The network's hidden layers, its passes over the data, and how often it is trained. The
      # first is saved.
      units: [32, 32]
      epochs: 60
      training_seeds: 1
      # Test instances by tight family, and the seconds for which they race.
      families: {large-items-busy: 6}
      time_limits: [1]

  paper:
    label:
      families: {benchmark: 400}
      scenarios: 150
      folder: null
      orders: null
      rates: null
      tariff: null
      mapping: null
      options: {}
      window: 14
      validation_share: 0.2
      test_share: 0.2
      validation_from: null
      test_from: null
      time_limit: 10
    features:
      names: [paper]
      functions: {}
      sample_lengths: []
      rows_per_instance: 40
    train:
      classifiers: [all]
      estimators: {}
      settings: {}
      decoding: labels
      most_label_gap: 0.01
    explain:
      top: 5
      rows: 100
      winner_among: top
      training_seeds: 3
    compare:
      families: {benchmark: 500}
      sample_lengths: []
      methods: [hedging]
      hedging_on: null
      each_classifier_on: [benchmark, small, medium, large]
      classifier_scenarios: 110
      fresh_scenarios: 1000
      gap: 0.000001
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
    waste:
      instances: 100
      bookings: 4
      units: [32, 32]
      epochs: 60
      training_seeds: 1
      families: {large-items-busy: 6}
      time_limits: [1]

  full:
    label:
      # sp2 is left out, to test the model on a family that it has not seen. `small` and `medium` are
      # left out because nearly all their bins are booked.
      families:
        benchmark: 1500
        small-ample: 15
        medium-ample: 20
        large: 80
        sp1: 100
        sp3: 100
        t3: 200
        t5: 150
        t10: 100
        r2: 80
        r3: 80
        loss-uniform: 50
        loss-localized: 50
        weighted: 50
        parcels: 600
        depot: 600
        freight: 120
      scenarios: 300
      folder: null
      orders: null
      rates: null
      tariff: null
      mapping: null
      options: {}
      window: 14
      validation_share: 0.2
      test_share: 0.2
      validation_from: null
      test_from: null
      # Freight's labels need several seconds on a slow machine, and those with wide gaps are not used.
      time_limit: 10
    features:
      names: [cheap]
      functions: {}
      sample_lengths: [5, 10, 20, 50, 150]
      rows_per_instance: 40
    train:
      classifiers: [logistic, lightgbm]
      estimators: {}
      settings:
        lightgbm: {n_estimators: 300, learning_rate: 0.075, num_leaves: 110, min_child_samples: 60, reg_lambda: 20, colsample_bytree: 0.5}
      decoding: capacity
      most_label_gap: 0.01
    explain:
      top: 5
      rows: 60
      winner_among: all
      training_seeds: 3
    compare:
      families:
        benchmark: 200
        parcels: 30
        depot: 30
        sp1: 30
        sp2: 30
        sp3: 30
        t5: 30
        t10: 30
        r2: 30
        r3: 30
        large: 30
        t3: 30
        loss-uniform: 30
        loss-localized: 30
        weighted: 30
        freight: 30
        medium-ample: 30
        small-ample: 30
      sample_lengths: [5, 10, 20, 50, 150]
      methods: [learned, hedging, hedging-bundle]
      hedging_on: [benchmark, t3]
      each_classifier_on: [benchmark]
      classifier_scenarios: null
      fresh_scenarios: 500
      gap: 0.002
      time_limit: 5
    ranker:
      # sp2 is left out here too.
      families:
        benchmark: 2500
        small-ample: 5
        medium-ample: 10
        large: 60
        sp1: 40
        sp3: 40
        t3: 300
        t5: 60
        t10: 30
        r2: 200
        r3: 40
        loss-uniform: 40
        loss-localized: 40
        weighted: 60
        parcels: 500
        depot: 600
        freight: 70
      weekly_families: {depot: 500, parcels: 150}
      trees: 400
      leaves: 31
      fewest_rows_a_leaf: 60
    forecast:
      histories: 1000
      folder: null
      unseen_histories: 60
      test_share: 0.25
      trees: 200
      leaves: 31
      fewest_rows_a_leaf: 400
      learning_rate: 0.08
    waste:
      instances: 2500
      bookings: 4
      units: [48, 48]
      epochs: 100
      training_seeds: 3
      families:
        many-types: 30
        opposed-month: 30
        opposed-year: 30
        opposed-many-types: 30
        opposed-busy: 30
        opposed-one-day: 30
        large-items: 30
        large-items-busy: 30
        loss-year: 30
        tight-mixed: 120
      time_limits: [1]

  # It makes the model that ships for `l2o program`.
  program:
    problem: program
    label:
      families: 500
      # HiGHS seldom improves on its start after this long, but needs far longer for a proof.
      time_limit: 3
    features:
      rows_per_instance: 30
    train:
      classifiers: [logistic, rbf_svm, random_forest, lightgbm]
      settings:
        lightgbm: {n_estimators: 200, learning_rate: 0.03, num_leaves: 12}
      most_label_gap: 0.25
    compare:
      # A program's scenarios are its whole distribution.
      fresh_scenarios: null
      each_classifier_on: []
      time_limit: 10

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
