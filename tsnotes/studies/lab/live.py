"""What the folded cells of a reader's copy call."""

from IPython.display import display

from tsnotes.studies.lab.outputs import Outputs
from tsnotes.studies.run import RUN


class Page:
    """Makes this kernel's run that of a copy, and shows its `Outputs`."""

    def __init__(self) -> None:
        RUN.is_copy = True
        self._outputs = Outputs(RUN)
        display(*self._outputs.style(), raw=True)

    def text(self, passage: str) -> None:
        """Show a passage, with the numbers of this run."""
        display(*self._outputs.text(passage), raw=True)

    def figure(self, name: str, alt: str, caption: str) -> None:
        """Show this run's figure, with its caption."""
        display(*self._outputs.figure(name, alt, caption), raw=True)
