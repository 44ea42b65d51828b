"""Stage 3: train each classifier on all features."""

from l2o.core.errors import InputError
from l2o.formats.files.access import print_note
from l2o.pipeline.context import Context
from l2o.pipeline.selection import leaderboard
from l2o.pipeline.training import Design, Trainer
from l2o.report.terminal import print_table


def run(context: Context) -> None:
    trainer = Trainer(context)
    if not context.classifiers:
        raise InputError("There is nothing to train. Set train.classifiers in params.yaml.")
    designs = {name: Design(name, trainer.features) for name in context.classifiers}
    models = trainer.fitted(designs)
    for note in sorted({note for model in models.values() for note in model.manifest.notes}):
        print_note(note)
    models = trainer.validated(models).scored(models)
    context.tracker.log_datasets(trainer.datasets)
    trainer.keep(models, context.folder / "train")
    if not context.is_brief:
        print_table("Trained on all features", leaderboard(models))
