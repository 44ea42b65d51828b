"""Stage 3: train each classifier on all features."""

from l2o.model.errors import InputError
from l2o.report.terminal import print_table
from l2o.stages.context import Context
from l2o.stages.training import Design, Trainer, leaderboard


def run(context: Context) -> None:
    trainer = Trainer(context)
    if not context.classifiers:
        raise InputError("There is nothing to train. Set train.classifiers in params.yaml.")
    designs = {name: Design(name, trainer.features) for name in context.classifiers}
    models = trainer.train(designs, context.folder / "train")
    print_table("Trained on all features", leaderboard(models))
