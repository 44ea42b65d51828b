"""The neighbouring problems' commands."""

from l2o.app.cli.studies import carriers, city, knapsack, tour

COMMANDS = (carriers.carriers, city.city, knapsack.knapsack, tour.tour)
