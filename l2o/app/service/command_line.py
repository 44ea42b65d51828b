"""Options as a shell takes them."""

from l2o.core.messages import FrontEnd, Option


class CommandLine(FrontEnd):
    def words(self, option: Option) -> str:
        from l2o.formats.questions import flags_for

        if option.value is None:
            return f"--{option.name.replace('_', '-')}"
        return flags_for({option.name: option.value})
