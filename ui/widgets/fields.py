"""A field for typing a number, where the value is known and a knob would not help."""

from PySide6.QtWidgets import QLineEdit

from emgbench.errors import BadInputError
from emgbench.parameters import Parameter


class NumberField(QLineEdit):
    def __init__(
        self, parameter: Parameter, value: float | None = None, hint: str = "", bare_v: float = 1.0
    ) -> None:
        """A voltage that is typed with no unit counts in steps of `bare_v`."""
        super().__init__()
        self._bare_v = bare_v
        self.ask_for(parameter, hint)
        self.set_value(value)

    def ask_for(self, parameter: Parameter, hint: str) -> None:
        self._parameter = parameter
        self.setAccessibleName(parameter.label)
        self.setPlaceholderText(hint)
        self.clear()

    def set_value(self, value: float | None) -> None:
        self.setText("" if value is None else self._parameter.format(value, digits=7))

    @property
    def value(self) -> float | None:
        """None when it is empty or has a `problem`."""
        return self._read()[0]

    @property
    def problem(self) -> str:
        return self._read()[1]

    def _read(self) -> tuple[float | None, str]:
        if not self.text().strip():
            return None, ""
        try:
            return self._parameter.check(
                self._parameter.parse(self.text(), bare_v=self._bare_v)
            ), ""
        except BadInputError as error:
            return None, str(error)
