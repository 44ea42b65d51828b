"""The type of a note or a warning in an answer."""

from typing import Annotated

from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from l2o.core.messages import Message


def _with_its_remedies(text: object, validate: ValidatorFunctionWrapHandler) -> object:
    return text if isinstance(text, Message) else validate(text)


# Pydantic would turn a `Message` into a plain `str`.
Note = Annotated[str, WrapValidator(_with_its_remedies)]
