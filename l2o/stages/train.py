"""Stage 3: train each classifier on all features."""

from l2o.report.terminal import print_table
from l2o.stages.context import Context
from l2o.stages.features import feature_columns
from l2o.stages.training import Trainer, leaderboard


def run(context: Context) -> None:
    trainer = Trainer(context)
    features = feature_columns(trainer.training)
    designs = {name: (name, features) for name in context.settings.train.classifiers}
    print_table(
        "Trained on all features", leaderboard(trainer.train(designs, context.folder / "train"))
    )
